package warmstart

import (
	"cmp"
	"slices"
	"strings"

	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/timetable"
)

// name gives each block the id of the published block that it shares most trips
// with, or else one that was never used. A locked block has its lock's id.
//
// Latest is published, or an interim schedule that has followed it. Its ids are
// the ones that may be used, and those that published had too come first.
func name(s, published, latest *timetable.Schedule, locks []timetable.Run) {
	published, latest = cmp.Or(published, &timetable.Schedule{}), cmp.Or(latest, &timetable.Schedule{})
	live := map[string]bool{}
	for _, b := range latest.Blocks {
		// A slash would make a block's key on the topics ambiguous. Only an agency's id can have one.
		live[b.ID] = b.ID != "" && !strings.Contains(b.ID, "/")
	}
	taken := map[string]bool{}
	for _, lock := range locks {
		taken[lock.ID] = true
	}
	named := make([]bool, len(s.Blocks))
	for b := range s.Blocks {
		named[b] = taken[s.Blocks[b].ID]
	}
	for _, before := range slices.Compact([]*timetable.Schedule{published, latest}) {
		for _, o := range overlaps(s, before) {
			if id := before.Blocks[o.before].ID; !named[o.after] && !taken[id] && live[id] {
				s.Blocks[o.after].ID, named[o.after], taken[id] = id, true, true
			}
		}
	}
	// Ids that came from elsewhere are counted too, so that none comes back once it has gone.
	s.BlocksIssued = latest.BlocksIssued
	for _, ids := range []map[string]bool{live, taken} {
		for id := range ids {
			s.BlocksIssued = max(s.BlocksIssued, message.BlockNumber(id))
		}
	}
	for b := range s.Blocks {
		if !named[b] {
			s.BlocksIssued++
			s.Blocks[b].ID = message.BlockID(s.BlocksIssued)
		}
	}
	message.SortBlocks(s.Blocks)
}

// overlap counts the trips that a new block has from an old one.
type overlap struct{ after, before, trips int }

// overlaps lists them with the largest first.
func overlaps(after, before *timetable.Schedule) (all []overlap) {
	blockOf := map[string]int{}
	for b, block := range before.Blocks {
		for k := range block.Legs {
			if leg := &block.Legs[k]; leg.Kind == timetable.TripLeg {
				blockOf[leg.Trip] = b
			}
		}
	}
	for b, block := range after.Blocks {
		first := len(all)
		for k := range block.Legs {
			old, known := blockOf[block.Legs[k].Trip]
			if !known || block.Legs[k].Kind != timetable.TripLeg {
				continue
			}
			if at := slices.IndexFunc(all[first:], func(o overlap) bool { return o.before == old }); at >= 0 {
				all[first+at].trips++
			} else {
				all = append(all, overlap{b, old, 1})
			}
		}
	}
	slices.SortStableFunc(all, func(a, b overlap) int { return cmp.Compare(b.trips, a.trips) })
	return all
}
