package httpapi

import "github.com/reblock/reblock/internal/reassign"

// moves lists the blocks that a trip could be moved to by hand.
func (c *call) moves() error {
	tail := c.flag("tail", false)
	t, s, err := c.solved()
	if err != nil {
		return err
	}
	options, err := reassign.Options(t, s, c.query.Get("trip"), tail)
	if err != nil {
		return badRequest("trip must name the trip to move: %v", err)
	}
	return c.reply(struct {
		Revision int64             `json:"revision"`
		Moves    []reassign.Option `json:"moves"`
	}{s.Revision, options})
}
