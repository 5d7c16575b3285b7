package draft

import (
	"fmt"
	"math"
	"slices"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

const (
	// mostListed is the most places whose estimates are written out. Past it they
	// would take tens of megabytes, and the solver works them out by the same rule.
	mostListed = 600
	// mostUnlocated is the most places for which running times stand in for coordinates.
	mostUnlocated = 1000
)

// deadheads lists the drives of the table, then estimates the others.
func (b *builder) deadheads() error {
	t := b.timetable
	n := len(t.Places)
	if n > timetable.MaxPlaces {
		return fmt.Errorf("the trips end at %d places, more than the limit of %d", n, timetable.MaxPlaces)
	}
	position, unlocated := make(map[string]int, n), []string{}
	for i, p := range t.Places {
		if position[p.ID] = i; p.Lat == nil {
			unlocated = append(unlocated, p.ID)
		}
	}
	given := b.givenDeadheads(position)
	var ridden []int32
	if len(unlocated) > 0 && len(b.Deadheads) == 0 {
		if n > mostUnlocated {
			return fmt.Errorf("%d places have no coordinates, such as %q: give them with --places, or driving times with --deadheads", len(unlocated), unlocated[0])
		}
		ridden = b.runningTimes(position)
	}
	var byCoordinates, byTrips, missing int
	for i := range t.Places {
		for j := range t.Places {
			if i == j {
				continue
			}
			d, ok := given[[2]int{i, j}]
			if !ok {
				switch d, ok = t.Rules.Estimate(&t.Places[i], &t.Places[j]); {
				case ok:
					byCoordinates++
					ok = n <= mostListed
				case ridden != nil && ridden[i*n+j] < unreachable:
					byTrips++
					d.Minutes, ok = timetable.Minutes(ridden[i*n+j]), true
				default:
					missing++
				}
			}
			if ok {
				t.Deadheads = append(t.Deadheads, d)
			}
		}
	}
	if byCoordinates > 0 {
		which := "deadheads are"
		if len(given) > 0 {
			which = fmt.Sprintf("%d of the %d deadheads are not given, and are", byCoordinates, n*(n-1))
		}
		b.Note("%s estimated from coordinates, at %g km/h on %g times the straight line (--speed, --detour, --deadheads)", which, t.Rules.DeadheadSpeed, t.Rules.DeadheadDetour)
	}
	if byTrips > 0 {
		b.Note("there are no coordinates for %s, so a deadhead there is estimated as the quickest ride on the trips themselves: give --places or --deadheads", phrase.Quoted(unlocated))
	}
	if missing > 0 {
		b.Note("%d of the %d deadheads are neither given nor can be estimated, and will not be driven; a row of a table counts in one direction only", missing, n*(n-1))
	}
	return nil
}

// givenDeadheads maps the table onto places. Where several rows meet in one
// pair of places, the longest holds.
func (b *builder) givenDeadheads(position map[string]int) map[[2]int]timetable.Deadhead {
	given := make(map[[2]int]timetable.Deadhead, len(b.Deadheads))
	var unknown, inside []string
	named := map[string][]string{}
	places := func(name, at string) []string {
		ids, ok := named[name]
		if !ok {
			ids = b.placesNamed(name)
			if named[name] = ids; len(b.Named(name)) == 0 {
				unknown = append(unknown, fmt.Sprintf("%s: %.80q", at, name))
			}
		}
		return ids
	}
	for _, h := range b.Deadheads {
		starts, ends := places(h.From, h.At), places(h.To, h.At)
		for _, from := range starts {
			for _, to := range ends {
				pair := [2]int{position[from], position[to]}
				if other, ok := given[pair]; from != to && (!ok || h.Minutes > other.Minutes) {
					given[pair] = timetable.Deadhead{From: from, To: to, Minutes: h.Minutes, Periods: h.Periods}
				} else if from == to && h.Minutes > 0 {
					inside = append(inside, fmt.Sprintf("%s: %.80q to %.80q", h.At, h.From, h.To))
				}
			}
		}
	}
	if len(unknown) > 0 {
		b.List(unknown, "the deadheads of %s are passed over, being at no known stop or depot", phrase.Count(len(unknown), "place"))
	}
	if len(inside) > 0 {
		b.List(inside, "driving within one place takes no time, whatever the table says (--same-place)")
	}
	return given
}

const unreachable = math.MaxInt32 / 2

// runningTimes gives the minutes between every two places along the trips. An
// empty bus is no slower than one in service, so these err on the safe side.
// Where no trip runs the other way, it is taken to be as long.
func (b *builder) runningTimes(position map[string]int) []int32 {
	t, n := b.timetable, len(position)
	direct := slices.Repeat([]int32{unreachable}, n*n)
	for _, trip := range t.Trips {
		at := position[trip.From]*n + position[trip.To]
		direct[at] = min(direct[at], int32(trip.Arrive-trip.Depart+59)/60)
	}
	minutes := slices.Clone(direct)
	for i := range n {
		for j := range n {
			if d, ok := t.Rules.Estimate(&t.Places[i], &t.Places[j]); ok {
				minutes[i*n+j] = int32(d.Minutes)
			} else if direct[i*n+j] == unreachable {
				minutes[i*n+j] = direct[j*n+i]
			}
		}
	}
	for via := range n {
		onward := minutes[via*n:][:n]
		for from := range n {
			row := minutes[from*n:][:n]
			if first := row[via]; first < unreachable {
				for to, rest := range onward {
					row[to] = min(row[to], first+rest)
				}
			}
		}
	}
	return minutes
}
