package explain

import (
	"slices"

	"github.com/reblock/reblock/timetable"
)

// farthest is the most minutes by which a suggestion moves a trip.
const farthest = 10

// impossible is the price of what may not be done. A few of them add up without overflow.
const impossible = 1 << 24

// link is a bus going from one trip to the next.
type link struct{ from, to int }

// links prices new links by the minutes that trips would have to move.
type links struct {
	day    *day
	pieces *pieces
	// barred holds the forbidden links, and those that have been tried.
	barred map[link]bool
	// fixed marks the trips that keep their follower, and locked those of a locked block.
	fixed, locked []bool
	// earlier[i][k] is the minutes moved in all if trip i leaves k minutes sooner,
	// with those that it pushes along its block. later is the same the other way.
	earlier, later [][farthest + 1]int
}

func newLinks(d *day) *links {
	n, t := len(d.trips), d.index.Timetable()
	l := &links{
		day: d, pieces: newPieces(d), barred: map[link]bool{}, fixed: make([]bool, n), locked: make([]bool, n),
		earlier: make([][farthest + 1]int, n), later: make([][farthest + 1]int, n),
	}
	for _, lock := range t.Locks {
		for _, visit := range lock.Trips {
			l.locked[d.position[visit.Trip]] = true
		}
	}
	for _, c := range t.Connections {
		from, fromServed := d.position[c.From]
		to, toServed := d.position[c.To]
		if fromServed && toServed {
			l.barred[link{from, to}] = c.Rule == timetable.Forbidden
			l.fixed[from] = l.fixed[from] || c.Rule == timetable.Required
		}
	}
	for i := range n {
		l.pricePush(l.earlier, i, d.trips[i].before, link{d.trips[i].before, i}, -1)
		j := n - 1 - i
		l.pricePush(l.later, j, d.trips[j].after, link{j, d.trips[j].after}, 1)
	}
	return l
}

// pricePush fills in a trip's prices from those of the neighbour that it would push.
func (l *links) pricePush(prices [][farthest + 1]int, i, neighbour int, between link, direction int) {
	for k := 1; k <= farthest; k++ {
		prices[i][k] = k
		if !l.mayMove(i, direction*k) {
			prices[i][k] = impossible
		}
		if neighbour == none {
			continue
		}
		pushed := min(k, wholeMinutes(timetable.Time(60*k)-l.slack(between)))
		prices[i][k] = min(impossible, prices[i][k]+prices[neighbour][pushed])
	}
}

// mayMove leaves alone the trips that are pinned or locked, and keeps to the bounds of a timed transfer.
func (l *links) mayMove(i, minutes int) bool {
	s, by := &l.day.trips[i], timetable.Minutes(minutes)
	pinned := slices.Equal(s.trip.Shifts, []timetable.Minutes{0})
	bounded := s.trip.MinShift != nil && by < *s.trip.MinShift || s.trip.MaxShift != nil && by > *s.trip.MaxShift
	beforeMidnight := s.trip.Depart >= 0 && s.trip.Depart.Add(by) < 0
	return !pinned && !bounded && !beforeMidnight && !l.locked[i] && max(minutes, -minutes) <= farthest
}

// wholeMinutes rounds a lack of time up, and is 0 where there is none.
func wholeMinutes(lack timetable.Time) int { return max(0, int(lack+59)/60) }

// slack is the time to spare on a link, directly or by way of the depot. It is negative where time is lacking.
func (l *links) slack(k link) timetable.Time {
	d := l.day
	a, b, rules := &d.trips[k.from], &d.trips[k.to], &d.index.Timetable().Rules
	slack := l.slackByDepot(k)
	if b.trip.Depart.Sub(a.trip.Arrive) <= rules.MaxLayover && d.index.MayInterline(a.trip.Line, b.trip.Line) {
		slack = max(slack, b.depart-a.arrive-d.roads.drive(a.to, b.from, a.trip.Arrive)-a.layover)
	}
	return slack
}

func (l *links) slackByDepot(k link) timetable.Time {
	d := l.day
	a, b := &d.trips[k.from], &d.trips[k.to]
	stay := max(a.layover, span(d.index.Timetable().Rules.MinDepotStay))
	return b.depart - a.arrive - d.roads.drive(a.to, a.garage, a.trip.Arrive) - stay - d.roads.drive(a.garage, b.from, b.trip.Depart)
}

// price gives the least minutes moved in all to make a new link, and how much earlier its first trip then leaves.
func (l *links) price(k link) (minutes, sooner int) {
	slack := l.slack(k)
	lack := wholeMinutes(-slack)
	if lack > farthest {
		return impossible, 0
	}
	parks := wholeMinutes(-l.slackByDepot(k)) <= lack
	if !l.pieces.join(k.from, k.to, max(0, slack)+l.day.trips[k.from].layover, parks) || l.barred[k] {
		return impossible, 0
	}
	minutes = l.later[k.to][lack]
	for early := 1; early <= lack; early++ {
		if both := l.earlier[k.from][early] + l.later[k.to][lack-early]; both < minutes {
			minutes, sooner = both, early
		}
	}
	return minutes, sooner
}
