package follow

import (
	"encoding/json"
	"log/slog"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

// assembler joins summaries with their blocks. It does no I/O.
type assembler struct {
	only     []string
	followed map[string]*followed
}

// followed is what is known of one timetable.
type followed struct {
	// last is the schedule last handed over; nil at first and after a deletion.
	last *timetable.Schedule
	// sequence is the highest handed over. It outlives a deletion.
	sequence int64
	// blocks holds those of last, and every version written since.
	blocks map[message.BlockRef]message.Block
	// unfinished is the newest summary, if some of its blocks are missing.
	unfinished *broker.Record
}

func newAssembler(only []string) *assembler {
	return &assembler{only: only, followed: map[string]*followed{}}
}

func (a *assembler) wants(id string) bool { return len(a.only) == 0 || slices.Contains(a.only, id) }

func (a *assembler) of(id string) *followed {
	if a.followed[id] == nil {
		a.followed[id] = &followed{blocks: map[message.BlockRef]message.Block{}}
	}
	return a.followed[id]
}

// decode passes over a record that is not ours, so that it cannot stop the reader for good.
func decode(r broker.Record, v any) bool {
	err := json.Unmarshal(r.Value, v)
	if err != nil {
		slog.Warn("skipping a record that cannot be read", "key", r.Key, "offset", r.Offset, "error", err)
	}
	return err == nil
}

// sequenceOf reads a record of the schedules topic. It gives 0 for a tombstone of the first release, which had none.
func sequenceOf(r broker.Record) int64 {
	var numbered struct{ Sequence int64 }
	if json.Unmarshal(r.Value, &numbered) != nil {
		numbered.Sequence, _ = strconv.ParseInt(r.Headers[message.SequenceHeader], 10, 64)
	}
	return numbered.Sequence
}

// block takes a record of the blocks topic. Tombstones are not needed: the summaries say what is gone.
func (a *assembler) block(r broker.Record) {
	id := r.Key[:max(0, strings.LastIndexByte(r.Key, '/'))]
	var b message.Block
	if r.Value == nil || !a.wants(id) || !decode(r, &b) {
		return
	}
	// A block can return to an earlier content. It is then kept for as long as its later version would be.
	blocks, v := a.of(id).blocks, message.BlockRef{ID: b.ID, Hash: b.Hash}
	b.Sequence = max(b.Sequence, blocks[v].Sequence)
	blocks[v] = b
}

// summary takes a record of the schedules topic, and reports whether it is news and whole.
func (a *assembler) summary(r broker.Record) (Update, bool) {
	f := a.of(r.Key)
	if r.Value == nil {
		f.unfinished = nil
		f.prune(nil)
		return f.advance(r, nil)
	}
	var s message.Summary
	if !decode(r, &s) || s.Sequence <= f.sequence {
		return Update{}, false
	}
	s.Schedule.Blocks = make([]timetable.Block, len(s.Blocks))
	for i, v := range s.Blocks {
		b, held := f.blocks[v]
		if !held {
			f.unfinished = &r
			return Update{}, false
		}
		s.Schedule.Blocks[i] = b.Block
	}
	f.sequence, f.unfinished = s.Sequence, nil
	f.prune(s.Blocks)
	return f.advance(r, &s.Schedule)
}

// prune drops the versions that no later summary can name.
func (f *followed) prune(current []message.BlockRef) {
	keep := make(map[message.BlockRef]bool, len(current))
	for _, v := range current {
		keep[v] = true
	}
	maps.DeleteFunc(f.blocks, func(v message.BlockRef, b message.Block) bool { return b.Sequence <= f.sequence && !keep[v] })
}

func (f *followed) advance(r broker.Record, next *timetable.Schedule) (Update, bool) {
	u := Update{Timetable: r.Key, Schedule: next, Previous: f.last, TraceParent: r.Headers["traceparent"]}
	f.last = next
	if next == nil {
		next = &timetable.Schedule{}
	}
	effect := timetable.Compare(u.Previous, next)
	u.Added, u.Changed, u.Removed = effect.Added, effect.Changed, effect.Removed
	return u, u.Schedule != nil || u.Previous != nil
}

// unfinished returns the summaries that still wait for blocks.
func (a *assembler) unfinished() (records []broker.Record) {
	for _, f := range a.followed {
		if f.unfinished != nil {
			records = append(records, *f.unfinished)
		}
	}
	return records
}
