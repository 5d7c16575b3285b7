// Package topics writes schedules to the blocks and schedules topics. It serves
// the daemon, and may change between releases: readers use package follow.
package topics

import (
	"encoding/json"
	"fmt"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

// Encoded is a schedule in the forms that it is sent in. It is read-only.
type Encoded struct {
	Schedule *timetable.Schedule
	// JSON is the whole schedule, and Summary its record on the schedules topic.
	JSON, Summary []byte
	// blocks and refs run beside Schedule.Blocks.
	blocks []json.RawMessage
	refs   []message.BlockRef
}

// Encode takes from before, which may be nil, the blocks that have not changed.
func Encode(s *timetable.Schedule, before *Encoded) (*Encoded, error) {
	e := &Encoded{Schedule: s, blocks: make([]json.RawMessage, len(s.Blocks)), refs: make([]message.BlockRef, len(s.Blocks))}
	known := map[string]int{}
	if before != nil {
		for i, ref := range before.refs {
			known[ref.ID] = i
		}
	}
	size := 0
	for i := range s.Blocks {
		b := &s.Blocks[i]
		if j, ok := known[b.ID]; ok && b.Equal(&before.Schedule.Blocks[j]) {
			e.blocks[i], e.refs[i] = before.blocks[j], before.refs[j]
		} else {
			data, err := json.Marshal(b)
			if err != nil {
				return nil, fmt.Errorf("block %q: %w", b.ID, err)
			}
			e.blocks[i], e.refs[i] = data, message.BlockRef{ID: b.ID, Hash: message.Hash(data)}
		}
		size += len(e.blocks[i]) + 1
	}
	// The blocks are spliced in by hand, since Marshal would scan them all again.
	head, err := json.Marshal(struct {
		*timetable.Schedule
		Blocks []int `json:"blocks,omitempty"`
	}{Schedule: s})
	if err != nil {
		return nil, err
	}
	const opening, closing = `,"blocks":[`, "]}\n"
	e.JSON = make([]byte, 0, len(head)+len(opening)+size+len(closing))
	e.JSON = append(e.JSON, head[:len(head)-1]...)
	e.JSON = append(e.JSON, opening...)
	for i, block := range e.blocks {
		if i > 0 {
			e.JSON = append(e.JSON, ',')
		}
		e.JSON = append(e.JSON, block...)
	}
	e.JSON = append(e.JSON, closing...)
	return e, e.summarise()
}

// Decode reads Encoded.JSON back. Blocks keep their bytes, and so their hashes,
// whichever release wrote them.
func Decode(data []byte) (*Encoded, error) {
	var read struct {
		timetable.Schedule
		Blocks []json.RawMessage `json:"blocks"`
	}
	if err := json.Unmarshal(data, &read); err != nil {
		return nil, err
	}
	s := &read.Schedule
	s.Blocks = make([]timetable.Block, len(read.Blocks))
	e := &Encoded{Schedule: s, JSON: data, blocks: read.Blocks, refs: make([]message.BlockRef, len(s.Blocks))}
	for i, block := range e.blocks {
		if err := json.Unmarshal(block, &s.Blocks[i]); err != nil {
			return nil, err
		}
		e.refs[i] = message.BlockRef{ID: s.Blocks[i].ID, Hash: message.Hash(block)}
	}
	return e, e.summarise()
}

func (e *Encoded) summarise() (err error) {
	summary := message.Summary{Schedule: *e.Schedule, Shifts: map[string]timetable.Minutes{}, Blocks: e.refs}
	for _, b := range e.Schedule.Blocks {
		for i := range b.Legs {
			if leg := &b.Legs[i]; leg.Shift != 0 {
				summary.Shifts[leg.Trip] = leg.Shift
			}
		}
	}
	e.Summary, err = json.Marshal(&summary)
	return err
}
