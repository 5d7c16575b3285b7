package httpapi

import (
	"github.com/reblock/reblock/internal/agency"
	"github.com/reblock/reblock/timetable"
)

// comparison sets the schedule beside the agency's own blocks.
func (c *call) comparison() error {
	t, s, err := c.solved()
	if err != nil {
		return err
	}
	answer := struct {
		Comparison *agency.Comparison `json:"comparison"`
		Blocks     []timetable.Block  `json:"blocks"`
	}{agency.Compare(t, s), []timetable.Block{}}
	if theirs := agency.Schedule(t); theirs != nil {
		answer.Blocks = append(answer.Blocks, theirs.Blocks...)
	}
	return c.reply(answer)
}
