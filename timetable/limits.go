package timetable

import (
	"cmp"
	"fmt"
)

// Rest limits a stretch of driving. A stretch starts at a pull-out, or when
// the bus has stood for Minutes in one go. Charging counts as standing.
type Rest struct {
	Every   Minutes `json:"every" need:""`
	Minutes Minutes `json:"minutes" need:""`
}

// Limits are the rules on a whole block. Zero or nil is no limit.
type Limits struct {
	// MaxBlockMinutes runs from the first pull-out's departure to the last pull-in's arrival.
	MaxBlockMinutes Minutes
	MaxBlockKm      float64
	Rest            *Rest
	// MaxReliefMinutes limits the time from one relief to the next. It does not
	// hold while the bus is parked at its depot, or stands at a relief place from
	// one trip to the next. A detour to a charger is not standing.
	MaxReliefMinutes Minutes
}

// Limits returns those of a vehicle type: its own, or else the rules'.
func (x *Index) Limits(vehicleType string) Limits {
	r, own := &x.timetable.Rules, valueOr(lookUp(x.timetable.VehicleTypes, x.types, vehicleType), VehicleType{})
	return Limits{
		MaxBlockMinutes:  cmp.Or(own.MaxBlockMinutes, r.MaxBlockMinutes),
		MaxBlockKm:       cmp.Or(own.MaxBlockKm, r.MaxBlockKm),
		Rest:             cmp.Or(own.Rest, r.Rest),
		MaxReliefMinutes: cmp.Or(own.MaxReliefMinutes, r.MaxReliefMinutes),
	}
}

// timed reports whether any limit depends on when the legs are driven.
func (l *Limits) timed() bool {
	return l.MaxBlockMinutes > 0 || l.Rest != nil || l.MaxReliefMinutes > 0
}

// clocks are what the limits on time remember of a block so far.
type clocks struct {
	blockStart, stretchStart, lastRelief Time
	// stopped is when the bus last came to a stand, and atRelief says that a
	// trip brought it to a relief place.
	stopped  Time
	atRelief bool
}

// breach is a limit that is passed, or the zero value.
type breach struct {
	rule     string
	from, to Time
	limit    Minutes
}

func (b breach) String() string {
	what := map[string]string{"max_block_minutes": "is out", "rest": "has no rest", "max_relief_minutes": "has no relief"}[b.rule]
	return fmt.Sprintf("%s from %s to %s, and %s allows %s min", what, b.from, b.to, b.rule, b.limit)
}

func passes(from, to Time, limit Minutes) bool { return limit > 0 && to.Sub(from) > limit+tolerance }

// advance moves the clocks over a leg that is not a charge.
func (x *Index) advance(c *clocks, leg *Leg, limits *Limits) breach {
	if passes(c.blockStart, leg.Arrive, limits.MaxBlockMinutes) {
		return breach{"max_block_minutes", c.blockStart, leg.Arrive, limits.MaxBlockMinutes}
	}
	if rest := limits.Rest; rest != nil {
		if leg.Kind == PullOut || leg.Depart.Sub(c.stopped) >= rest.Minutes-tolerance {
			c.stretchStart = leg.Depart
		}
		if passes(c.stretchStart, leg.Arrive, rest.Every) {
			return breach{"rest", c.stretchStart, leg.Arrive, rest.Every}
		}
	}
	c.stopped = leg.Arrive
	if limits.MaxReliefMinutes > 0 {
		return x.advanceReliefs(c, leg, limits.MaxReliefMinutes)
	}
	return breach{}
}

func (x *Index) advanceReliefs(c *clocks, leg *Leg, limit Minutes) breach {
	if leg.Kind == PullOut || leg.Kind == TripLeg && c.atRelief {
		c.lastRelief = leg.Depart
	}
	switch {
	case leg.Kind == TripLeg:
		for point := range x.reliefPoints(x.Trip(leg.Trip)) {
			at := leg.Depart.Add(point.After)
			if passes(c.lastRelief, at, limit) {
				return breach{"max_relief_minutes", c.lastRelief, at, limit}
			}
			c.lastRelief = at
		}
		c.atRelief = x.reliefPlaces[leg.To]
	case leg.Kind == PullIn && passes(c.lastRelief, leg.Arrive, limit):
		return breach{"max_relief_minutes", c.lastRelief, leg.Arrive, limit}
	case leg.Kind != DeadheadLeg || leg.From != leg.To:
		c.atRelief = false
	}
	return breach{}
}

// firstBreach follows a block's legs until one passes a limit on time.
func (x *Index) firstBreach(legs []Leg, limits *Limits) breach {
	if !limits.timed() {
		return breach{}
	}
	c := clocks{blockStart: legs[0].Depart}
	for i := range legs {
		if legs[i].Kind == ChargeLeg {
			continue
		}
		b := x.advance(&c, &legs[i], limits)
		if b.rule != "" {
			return b
		}
	}
	return breach{}
}
