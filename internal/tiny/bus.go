package tiny

import (
	"slices"

	"github.com/reblock/reblock/timetable"
)

// bus is a vehicle partway through its block.
type bus struct {
	cost, level, km                      float64
	blockStart, stretchStart, lastRelief timetable.Time
	// stopped is when it last came to a stand.
	stopped timetable.Time
	// relieved says that a trip ended at a relief place, and the bus has not moved since.
	relieved bool
	charges  []timetable.Charge
}

func (b *brute) newBus(f *fleet) []bus {
	v := bus{cost: b.index.VehicleCost(f.kind)}
	if f.battery != nil {
		v.level = f.battery.KWh
	}
	return []bus{v}
}

// cross takes the buses over a gap and the trip after it in every way, and
// returns the states that no other beats.
func (b *brute) cross(f *fleet, buses []bus, g gap) (after []bus) {
	if !g.open() && g.to.depart < g.from.arrive {
		return nil
	}
	beats := func(x, y *bus) bool { return b.beats(f, x, y) }
	arrive := func(v bus) {
		if g.to == nil || b.serve(f, &v, g.to) {
			after = keep(after, v, beats)
		}
	}
	for _, w := range b.ways(f, g) {
		if b.pass == relaxed && w.charges > 0 {
			for _, v := range buses {
				if b.glide(f, &v, g, &w) {
					arrive(v)
				}
			}
			continue
		}
		for _, stands := range b.timings(f, g, &w) {
			for _, v := range buses {
				if b.travel(f, &v, g, &w, stands) {
					arrive(v)
				}
			}
		}
	}
	return after
}

func (b *brute) beats(f *fleet, x, y *bus) bool {
	l := &f.limits
	return x.cost <= y.cost && x.level >= y.level &&
		(l.MaxBlockKm == 0 || x.km <= y.km) &&
		(l.MaxBlockMinutes == 0 || x.blockStart >= y.blockStart) &&
		(l.Rest == nil || x.stretchStart >= y.stretchStart) &&
		(l.MaxReliefMinutes == 0 || x.lastRelief >= y.lastRelief) &&
		b.takesNoMore(x.charges, y.charges)
}

// stand is the seconds that a bus spends at a halt, and the part of them that it charges.
type stand struct{ length, plugIn, unplug timetable.Time }

// timings lists ways to share a gap's slack among its halts. One halt takes
// what is left when each other has a length that serves some purpose: none, a
// rest, the stay at the depot, or some charge. Without chargers that misses nothing.
func (b *brute) timings(f *fleet, g gap, w *way) (all [][]stand) {
	var choose func(stands []stand, taker int, left timetable.Time)
	choose = func(stands []stand, taker int, left timetable.Time) {
		switch i := len(stands); {
		case left < 0:
		case i == len(w.halts):
			stands = slices.Clone(stands)
			if taker >= 0 {
				stands[taker].length = left
			}
			all = append(all, b.plugTimes(w, stands)...)
		case i == taker:
			choose(append(stands, stand{}), taker, left)
		default:
			for _, length := range b.lengths(f, g, &w.halts[i]) {
				choose(append(stands, stand{length: length}), taker, left-length)
			}
		}
	}
	if g.open() {
		choose(nil, -1, w.slack)
		return all
	}
	for i, h := range w.halts {
		if h.depot || h.charger != nil || !g.parks && w.charges == 0 {
			choose(nil, i, w.slack)
		}
	}
	return all
}

func (b *brute) lengths(f *fleet, g gap, h *halt) []timetable.Time {
	lengths := []timetable.Time{0}
	if h.charger != nil {
		lengths = chargeLengths(f, h.charger)
	}
	switch {
	case h.depot && !g.open():
		lengths = append(lengths, seconds(b.t.Rules.MinDepotStay))
	case !h.depot && f.limits.Rest != nil:
		lengths = append(lengths, seconds(f.limits.Rest.Minutes))
	}
	return lengths
}

// travel follows a way with those stands, and reports whether the bus keeps every rule.
func (b *brute) travel(f *fleet, v *bus, g gap, w *way, stands []stand) bool {
	var clock timetable.Time
	if g.from != nil {
		clock = g.from.arrive
	} else {
		clock = g.to.depart
		for i, h := range w.halts {
			clock -= seconds(h.minutes) + stands[i].length
		}
		v.blockStart = clock
	}
	v.cost += w.cost + b.waiting(w, g)
	for i := range w.halts {
		h := &w.halts[i]
		if h.driven {
			pullsOut := w.halts[i-1].depot
			if pullsOut {
				v.stretchStart, v.lastRelief = clock, clock
			}
			if !b.move(f, v, clock, clock.Add(h.minutes), h.km) {
				return false
			}
			clock, v.relieved = clock.Add(h.minutes), false
		}
		if h.depot && g.from != nil && !v.relieve(f, clock) {
			return false
		}
		if h.depot && !g.open() && stands[i].length < seconds(b.t.Rules.MinDepotStay) {
			return false
		}
		if h.charger != nil && !b.charge(f, v, g, h, clock+stands[i].plugIn, clock+stands[i].unplug) {
			return false
		}
		clock += stands[i].length
	}
	return true
}

// exactly absorbs the noise of sums, and nothing else.
const exactly = 1e-9

func within(minutes, limit timetable.Minutes) bool { return limit == 0 || minutes <= limit+exactly }

// move drives one leg, in service or empty.
func (b *brute) move(f *fleet, v *bus, depart, arrive timetable.Time, km float64) bool {
	rest := f.limits.Rest
	if rest != nil && depart.Sub(v.stopped) >= rest.Minutes {
		v.stretchStart = depart
	}
	v.stopped = arrive
	return b.cover(f, v, km) && within(arrive.Sub(v.blockStart), f.limits.MaxBlockMinutes) &&
		(rest == nil || within(arrive.Sub(v.stretchStart), rest.Every))
}

// checkerSlack is the kWh by which the checker lets a schedule be off, so a bound must allow for it.
const checkerSlack = 0.01

func (b *brute) cover(f *fleet, v *bus, km float64) bool {
	v.km, v.level = v.km+km, v.level-km*f.perKm
	slack := exactly
	if b.pass == relaxed {
		slack = checkerSlack
	}
	return (f.limits.MaxBlockKm == 0 || v.km <= f.limits.MaxBlockKm+exactly) && (f.battery == nil || v.level >= f.battery.ReserveKWh-slack)
}

func (v *bus) relieve(f *fleet, at timetable.Time) bool {
	since := at.Sub(v.lastRelief)
	v.lastRelief = at
	return within(since, f.limits.MaxReliefMinutes)
}

func (b *brute) serve(f *fleet, v *bus, c *call) bool {
	if !b.move(f, v, c.depart, c.arrive, b.index.TripKm(c.trip)) {
		return false
	}
	if f.limits.MaxReliefMinutes == 0 {
		return true
	}
	isRelief := func(id string) bool {
		return slices.ContainsFunc(b.t.Places, func(p timetable.Place) bool { return p.ID == id && p.Relief })
	}
	var reliefs []timetable.Time
	for _, point := range c.trip.Reliefs {
		reliefs = append(reliefs, c.depart.Add(point.After))
	}
	if isRelief(c.trip.From) {
		reliefs = append(reliefs, c.depart)
	}
	if v.relieved {
		v.lastRelief = c.depart
	}
	v.relieved = isRelief(c.trip.To)
	if v.relieved {
		reliefs = append(reliefs, c.arrive)
	}
	slices.Sort(reliefs)
	for _, at := range reliefs {
		if !v.relieve(f, at) {
			return false
		}
	}
	return true
}
