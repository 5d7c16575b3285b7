package explain

import (
	"cmp"
	"slices"

	"github.com/reblock/reblock/timetable"
)

// piece is what matters of a block up to some trip, or from it on, when it is joined to another.
type piece struct {
	// fleets has a bit for each depot and vehicle type that may serve all its trips.
	fleets uint64
	// edge is when the block starts or ends, rest when the stretch of driving does, and relief when the driver's spell does.
	edge, rest, relief timetable.Time
	// uncharged is the part of km beyond the nearest charge.
	km, uncharged float64
	// lines are those that count towards the limit.
	lines []string
}

// pieces screens out the joins that a rule on whole blocks forbids. It only
// spares solves: they have the last word.
type pieces struct {
	heads, tails []piece
	// By fleet. A range is in km, and is 0 without a battery.
	limits []timetable.Limits
	ranges []float64
	rules  *timetable.Rules
}

func newPieces(d *day) *pieces {
	t := d.index.Timetable()
	p := &pieces{heads: make([]piece, len(d.trips)), tails: make([]piece, len(d.trips)), rules: &t.Rules}
	types := t.VehicleTypes
	if len(types) == 0 {
		types = []timetable.VehicleType{{}}
	}
	accepts := make([]uint64, len(d.trips))
	for _, depot := range t.Depots {
		for _, kind := range types {
			for i, s := range d.trips {
				if d.index.Accepts(s.trip, depot.ID, kind.ID) {
					accepts[i] |= 1 << len(p.limits)
				}
			}
			p.limits, p.ranges = append(p.limits, d.index.Limits(kind.ID)), append(p.ranges, rangeOf(kind.Battery, &t.Rules))
		}
	}
	for _, block := range d.schedule.Blocks {
		forwards, backwards := passagesOf(d, &block)
		rest := d.index.Limits(block.VehicleType).Rest
		p.gather(p.heads, forwards, accepts, rest)
		p.gather(p.tails, backwards, accepts, rest)
	}
	return p
}

func rangeOf(b *timetable.Battery, rules *timetable.Rules) float64 {
	if b == nil {
		return 0
	}
	return (b.KWh - b.ReserveKWh) / (b.KWhPerKm * cmp.Or(rules.ConsumptionFactor, 1))
}

// passage is a leg, walked in either direction.
type passage struct {
	leg          *timetable.Leg
	trip         int
	enter, leave timetable.Time
	// relief is the last one up to leave.
	relief timetable.Time
}

func passagesOf(d *day, block *timetable.Block) (forwards, backwards []passage) {
	for k := range block.Legs {
		leg, trip := &block.Legs[k], none
		if leg.Kind == timetable.TripLeg {
			trip = d.position[leg.Trip]
		}
		forward, backward := passage{leg, trip, leg.Depart, leg.Arrive, leg.Arrive}, passage{leg, trip, leg.Arrive, leg.Depart, leg.Depart}
		for _, relief := range block.Reliefs {
			if relief.Time <= leg.Arrive {
				forward.relief = relief.Time
			}
		}
		if next := slices.IndexFunc(block.Reliefs, func(r timetable.Relief) bool { return r.Time >= leg.Depart }); next >= 0 {
			backward.relief = block.Reliefs[next].Time
		}
		forwards, backwards = append(forwards, forward), append(backwards, backward)
	}
	slices.Reverse(backwards)
	return forwards, backwards
}

func (p *pieces) gather(into []piece, passages []passage, accepts []uint64, rest *timetable.Rest) {
	stopped := passages[0].enter
	sofar := piece{fleets: ^uint64(0), edge: stopped, rest: stopped}
	for _, own := range passages {
		if own.leg.Kind == timetable.ChargeLeg {
			sofar.uncharged = 0
			continue
		}
		if own.leg.Kind == timetable.PullIn && p.rules.LinesResetAtDepot {
			sofar.lines = nil
		}
		if rest != nil && max(own.enter-stopped, stopped-own.enter) >= span(rest.Minutes) {
			sofar.rest = own.enter
		}
		stopped, sofar.relief = own.leave, own.relief
		sofar.km, sofar.uncharged = sofar.km+own.leg.Km, sofar.uncharged+own.leg.Km
		if own.trip == none {
			continue
		}
		if !slices.Contains(sofar.lines, own.leg.Line) {
			sofar.lines = append(slices.Clip(sofar.lines), own.leg.Line)
		}
		sofar.fleets &= accepts[own.trip]
		into[own.trip] = sofar
	}
}

// shortestCharge is the least idle time in which a new link is trusted to find a charge.
const shortestCharge = 10 * 60

// join reports whether some fleet could run the block up to a, stand idle so long or park, and go on from b.
func (p *pieces) join(a, b int, idle timetable.Time, parks bool) bool {
	head, tail := &p.heads[a], &p.tails[b]
	if p.rules.MaxLines > 0 && (!parks || !p.rules.LinesResetAtDepot) && linesOf(head, tail) > p.rules.MaxLines {
		return false
	}
	for fleet := range p.limits {
		l := &p.limits[fleet]
		tooLong := l.MaxBlockMinutes > 0 && tail.edge-head.edge > span(l.MaxBlockMinutes)
		tooFar := l.MaxBlockKm > 0 && head.km+tail.km > l.MaxBlockKm
		flat := p.ranges[fleet] > 0 && idle < shortestCharge && head.uncharged+tail.uncharged > p.ranges[fleet]
		restless := l.Rest != nil && idle < span(l.Rest.Minutes) && tail.rest-head.rest > span(l.Rest.Every)
		unrelieved := l.MaxReliefMinutes > 0 && !parks && tail.relief-head.relief > span(l.MaxReliefMinutes)
		if head.fleets&tail.fleets&(1<<fleet) != 0 && !tooLong && !tooFar && !flat && !restless && !unrelieved {
			return true
		}
	}
	return false
}

func linesOf(head, tail *piece) int {
	count := len(head.lines)
	for _, line := range tail.lines {
		if !slices.Contains(head.lines, line) {
			count++
		}
	}
	return count
}
