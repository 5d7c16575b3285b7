// Package agency sets a schedule beside the blocks that the agency itself runs,
// which a timetable keeps in Trip.Block.
package agency

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Comparison measures both sets of blocks in the same way, on the timetable's
// own depots and driving times.
type Comparison struct {
	Agency Side `json:"agency"`
	Ours   Side `json:"ours"`
	// Warnings say why a difference may not be a real saving.
	Warnings []string `json:"warnings"`
}

// Side is what one set of blocks does.
type Side struct {
	Blocks int `json:"blocks"`
	Trips  int `json:"trips"`
	// Peak is the most blocks that are at once between their first departure and
	// their last arrival. It counts buses where block ids do not, and it rests on
	// no estimate.
	Peak            int               `json:"peak"`
	DeadheadMinutes timetable.Minutes `json:"deadhead_minutes"`
	WaitMinutes     timetable.Minutes `json:"wait_minutes"`
	Layovers        Layovers          `json:"layovers"`

	// tooQuick counts the links that leave less time than the drive takes.
	tooQuick, lineChanges int
}

// Layovers describe the time to spare between two trips of a block, less the
// direct drive, in minutes. Breaks longer than max_layover do not count.
type Layovers struct {
	Count  int               `json:"count"`
	Least  timetable.Minutes `json:"least"`
	Tenth  timetable.Minutes `json:"tenth_percentile"`
	Median timetable.Minutes `json:"median"`
	// Zero counts those under a minute.
	Zero int `json:"zero"`
}

// Compare returns nil if the timetable has no blocks of the agency's. The
// schedule must be one of this timetable.
func Compare(t *timetable.Timetable, s *timetable.Schedule) *Comparison {
	r := newRoads(t)
	if r == nil || s == nil {
		return nil
	}
	c := &Comparison{Agency: r.measure(r.schedule()), Ours: r.measure(s), Warnings: []string{}}
	c.warn(r, s)
	return c
}

func (r *roads) measure(s *timetable.Schedule) Side {
	side := Side{Blocks: len(s.Blocks)}
	var layovers []timetable.Minutes
	var spans [][2]timetable.Time
	for _, block := range s.Blocks {
		var last *timetable.Leg
		var span [2]timetable.Time
		var driven timetable.Minutes // since the last trip
		parked := false
		for i := range block.Legs {
			leg := &block.Legs[i]
			if leg.Kind != timetable.TripLeg {
				driven, parked = leg.Arrive.Sub(leg.Depart), parked || leg.Kind == timetable.PullIn
				side.DeadheadMinutes += driven
				continue
			}
			if last == nil {
				span = [2]timetable.Time{leg.Depart, leg.Arrive}
			} else {
				if !parked {
					side.WaitMinutes += max(0, leg.Depart.Sub(last.Arrive)-driven)
				}
				layovers = r.link(&side, layovers, last, leg, parked)
			}
			side.Trips++
			last, span[1], driven, parked = leg, max(span[1], leg.Arrive), 0, false
		}
		spans = append(spans, span)
	}
	side.DeadheadMinutes, side.WaitMinutes = hundredths(side.DeadheadMinutes), hundredths(side.WaitMinutes)
	side.Peak, side.Layovers = peak(spans), describe(layovers)
	return side
}

// link notes how a bus gets from one trip to the next.
func (r *roads) link(side *Side, layovers []timetable.Minutes, a, b *timetable.Leg, parked bool) []timetable.Minutes {
	before, after := r.Trip(a.Trip), r.Trip(b.Trip)
	if before == nil || after == nil {
		return layovers
	}
	if before.Line != after.Line && !parked {
		side.lineChanges++
	}
	gap := b.Depart.Sub(a.Arrive)
	drive, known := r.drive(a.To, b.From, before.Arrive)
	switch {
	case gap < 0:
	case !parked && (!known || drive > gap):
		side.tooQuick++
	case known && gap <= r.Timetable().Rules.MaxLayover:
		return append(layovers, max(0, gap-drive))
	}
	return layovers
}

func describe(layovers []timetable.Minutes) Layovers {
	n := len(layovers)
	if n == 0 {
		return Layovers{}
	}
	slices.Sort(layovers)
	zero, _ := slices.BinarySearch(layovers, 1)
	return Layovers{Count: n, Least: hundredths(layovers[0]), Tenth: hundredths(layovers[n/10]), Median: hundredths(layovers[n/2]), Zero: zero}
}

func hundredths(m timetable.Minutes) timetable.Minutes {
	return timetable.Minutes(math.Round(float64(m)*100) / 100)
}

// peak lets a block start at the moment that another ends.
func peak(spans [][2]timetable.Time) (most int) {
	type event struct {
		at     timetable.Time
		change int
	}
	var events []event
	for _, span := range spans {
		events = append(events, event{span[0], 1}, event{max(span[1], span[0]+1), -1})
	}
	slices.SortFunc(events, func(a, b event) int { return cmp.Or(cmp.Compare(a.at, b.at), a.change-b.change) })
	out := 0
	for _, e := range events {
		out += e.change
		most = max(most, out)
	}
	return most
}
