package worker

import (
	"slices"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

// startingPoint gives the blocks that a solve should change little: those that
// an edit since the last publication brought or brought back, or else the
// published ones. Final says that they are the answer as they stand.
func (w *worker) startingPoint(t *timetable.Timetable, head state.Head, published *timetable.Schedule) (start *timetable.Schedule, final bool) {
	latest, brought := w.currentStatus().Latest, head.Files[message.StartFile]
	var err error
	switch {
	case head.Undone > max(latest.Revision, brought):
		start, err = w.store.Restored(w.id, head.Undone, published)
		final = start != nil && start.Settled && head.Undone == head.Revision
	case brought > latest.Revision:
		start, err = w.startFile()
	}
	if err != nil {
		w.config.Log.Warn("cannot read the blocks to start from", "timetable", w.id, "error", err)
	}
	if err != nil || start == nil {
		if published == nil && latest.BlocksIssued > 0 {
			return &timetable.Schedule{BlocksIssued: latest.BlocksIssued}, false
		}
		return published, false
	}
	start = withLiveIDs(start, published, t.Locks, latest)
	if !final {
		return start, false
	}
	restored := withNewIDs(start)
	if _, err := timetable.Check(t, restored); err != nil {
		w.config.Log.Warn("the blocks that an undo brought back are not valid; solving from them", "timetable", w.id, "error", telemetry.Clip(err.Error()))
		return start, false
	}
	return restored, true
}

func (w *worker) startFile() (*timetable.Schedule, error) {
	data, err := w.store.File(w.id, message.StartFile)
	if err != nil {
		return nil, err
	}
	return timetable.ParseSchedule(data)
}

// withLiveIDs takes away each id that is not published now, since it may be a
// retired one. If the very block is published under another id, it gets that.
// A locked block always has its lock's id.
func withLiveIDs(s, published *timetable.Schedule, locks []timetable.Run, latest state.Publication) *timetable.Schedule {
	live := *s
	live.Blocks, live.BlocksIssued, live.Effect = slices.Clone(s.Blocks), max(s.BlocksIssued, latest.BlocksIssued), nil
	if latest.Sequence == 0 {
		return &live
	}
	var free []timetable.Block
	difference := timetable.Compare(published, s)
	if published != nil {
		free = slices.DeleteFunc(slices.Clone(published.Blocks), func(b timetable.Block) bool { return !slices.Contains(difference.Removed, b.ID) })
	}
	for i := range live.Blocks {
		b := &live.Blocks[i]
		locked := slices.ContainsFunc(locks, func(lock timetable.Run) bool { return lock.ID == b.ID })
		if locked || !slices.Contains(difference.Added, b.ID) {
			continue
		}
		b.ID = ""
		for _, twin := range free {
			renamed := *b
			renamed.ID = twin.ID
			if renamed.Equal(&twin) {
				b.ID = twin.ID
			}
		}
	}
	return &live
}

// withNewIDs names the blocks that have no id, and sorts them all, as a solve does.
func withNewIDs(s *timetable.Schedule) *timetable.Schedule {
	named := *s
	named.Blocks = slices.Clone(s.Blocks)
	for i := range named.Blocks {
		if named.Blocks[i].ID == "" {
			named.BlocksIssued++
			named.Blocks[i].ID = message.BlockID(named.BlocksIssued)
		}
	}
	message.SortBlocks(named.Blocks)
	return &named
}
