package scaling

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Dive says how to round a mix. Shifts are always decided.
type Dive struct {
	// Links decides which trip follows which. Otherwise it is each trip's fleet that is decided.
	Links bool
	// Pace is the share of the open decisions that a round takes.
	Pace float64
	// Timid ends it once it has lost a bus.
	Timid bool
	// Seed breaks ties.
	Seed uint64
	// Work limits it. What is open then goes by its heaviest option.
	Work int
}

// decision is one of a trip's options, or of two trips' for a link.
type decision struct {
	kind decisionKind
	// at is its place in the shares of its kind.
	at, trip    int32
	share, rank float32
}

type decisionKind uint8

const (
	ofLink decisionKind = iota
	ofCopy
	ofFleet
)

// diver holds what is decided so far.
type diver struct {
	m    *Mix
	dive Dive
	// links holds, by direction and slot, a trip's links out and in.
	links [2][][]int32
	// free is the bias before any decision.
	free   Bias
	taken  []decision
	undone int
	// unsettled counts the last rounds that did not settle. Waiting for such a mix gains little, so each takes more decisions.
	unsettled int
	// coolest is the temperature at which the dive began.
	coolest float64

	// What one round knows:
	shares Shares
	// lost holds, by direction and slot, the share of a trip's links that the round has barred.
	lost [2][]float32
	// chain leads, by slot, towards the trip that stands for all that heavy links join it to.
	chain []int32
	// risk holds, for such a trip, the share of the mix that the round's links have taken from its chain.
	risk []float32
}

// Dive takes the heaviest decisions, a few at a time, and lets the rest of a
// settled mix adapt to them, until all are taken. It bars the others in the bias,
// and returns the last leanings. If the decisions have cost a bus, or left the
// mix unsettled, it first returns those from before they did.
func (m *Mix) Dive(ctx context.Context, dive Dive) ([]Leanings, error) {
	d := diver{m: m, dive: dive, coolest: m.Temperature, free: m.Bias.clone(), links: [2][][]int32{make([][]int32, len(m.trips)), make([][]int32, len(m.trips))}}
	for k, link := range m.Graph.Links {
		for direction, trip := range []int32{link.From, link.To} {
			if trip != none && dive.Links {
				d.links[direction][trip] = append(d.links[direction][trip], int32(k))
			}
		}
	}
	start, lost := m.Work, 0
	leanings := []Leanings{m.Leanings()}
	expected := math.Ceil(m.Buses()-tuning.BusSlack) + tuning.BusSlack
	for float64(m.Work-start) < tuning.DiveOverrun*float64(dive.Work) && (!dive.Timid || lost <= tuning.LostRounds) {
		// Later rounds are far cheaper, so a dive that is short of work hurries on to them.
		spent := min(1, float64(m.Work-start)/float64(dive.Work))
		d.dive.Pace = max(dive.Pace, spent*tuning.HurriedPace)
		d.shares = m.Shares()
		if !d.undo() && !d.decide(d.open()) {
			break
		}
		off, err := d.settle(ctx)
		if err != nil {
			return nil, err
		}
		if off > tuning.WildError {
			break
		}
		d.unsettled++
		if off <= m.tolerance(tuning.DiveTolerance) {
			d.unsettled = 0
		}
		if off < tuning.LostError && m.Buses() <= expected {
			leanings, lost = []Leanings{m.Leanings()}, 0
		} else {
			leanings = append(leanings[:1], m.Leanings())
			lost++
		}
	}
	return leanings, nil
}

// settle lets the mix adapt to the decisions. One that costs a bus moves the dual values
// further than a cool mix can follow, so the mix is then heated, and cools in later rounds.
func (d *diver) settle(ctx context.Context) (off float64, err error) {
	m, start := d.m, d.m.Duals.Clone()
	m.Temperature = max(d.coolest, m.Temperature/tuning.Cooling)
	rounds := min(tuning.MostDiveRounds, max(tuning.DiveRounds, tuning.DiveRoundWork/max(1, m.Steps())))
	for heated := 0; ; heated++ {
		off, err = m.Settle(ctx, Effort{tuning.DiveTolerance, rounds})
		if err != nil || off < tuning.LostError || heated == tuning.Reheatings || off < tuning.WildError && m.cutOff() {
			return off, err
		}
		m.Temperature *= tuning.Reheating
		copy(m.Duals, start)
	}
}

// cutOff reports whether some trip lies on no path from a depot to a depot, which no heat can mend.
func (m *Mix) cutOff() bool {
	return slices.ContainsFunc(m.Graph.Problem.Trips, func(i int32) bool {
		return !slices.ContainsFunc(m.trips[i].live, func(c int32) bool { return m.copies[c].weight > 0 })
	})
}

// open lists each trip's heaviest option of each kind that still has a rival, heaviest first.
func (d *diver) open() (open []decision) {
	g, fleets := d.m.Graph, int32(len(d.m.Graph.Sources))
	consider := func(kind decisionKind, trip int32, options int, at func(k int) int32, shares []float32) {
		best, total := decision{kind: kind, trip: trip}, float32(0)
		for k := range options {
			share := shares[at(k)]
			total += share
			if share > best.share {
				best.at, best.share = at(k), share
			}
		}
		if total-best.share > tuning.Open {
			best.share /= total
			noise := float32(network.Mix(d.dive.Seed, uint64(best.at)<<2+uint64(kind))>>40) / (1 << 24)
			best.rank = best.share * (1 + tuning.DiveNoise*noise)
			open = append(open, best)
		}
	}
	for _, i := range g.Problem.Trips {
		first, end := g.Span(i)
		consider(ofCopy, i, int(end-first), func(k int) int32 { return first + int32(k) }, d.shares.Copies)
		if !d.dive.Links {
			consider(ofFleet, i, int(fleets), func(k int) int32 { return i*fleets + int32(k) }, d.shares.Fleets)
			continue
		}
		for _, byTrip := range d.links {
			consider(ofLink, i, len(byTrip[i]), func(k int) int32 { return byTrip[i][k] }, d.shares.Links)
		}
	}
	slices.SortStableFunc(open, func(a, b decision) int { return cmp.Compare(b.rank, a.rank) })
	return open
}

// decide takes the decisions that are nearly taken already, and a round's worth
// of the others. It reports whether it took any.
func (d *diver) decide(open []decision) bool {
	d.startRound()
	unsure, changed, tried := 0, false, map[int32]bool{}
	for _, o := range open {
		if o.share < tuning.Sure {
			unsure++
		}
	}
	left := 1 + d.unsettled + int(d.dive.Pace*float64(unsure))
	for _, o := range open {
		sure := o.share >= tuning.Sure
		twin := o.kind == ofLink && tried[o.at] // both its trips list it
		if !sure && left == 0 || twin || o.kind == ofLink && !d.admit(o.at) {
			continue
		}
		changed = true
		if o.kind == ofLink {
			tried[o.at] = true
		}
		d.bar(o)
		d.taken = append(d.taken, o)
		if !sure {
			left--
		}
	}
	return changed
}

// bar rules out a decision's rivals.
func (d *diver) bar(o decision) {
	bias, g := &d.m.Bias, d.m.Graph
	allBut := func(options []float64, keep int32) {
		for k := range options {
			if int32(k) != keep {
				options[k] = barred
			}
		}
	}
	switch o.kind {
	case ofCopy:
		first, end := g.Span(o.trip)
		allBut(bias.Copies[first:end], o.at-first)
	case ofFleet:
		fleets := int32(len(g.Sources))
		allBut(bias.Fleets[o.trip*fleets:][:fleets], o.at-o.trip*fleets)
	case ofLink:
		for _, k := range d.rivals(o.at) {
			bias.Links[k] = d.barring(k, o.at)
		}
	}
}

// barring is the bias of a link that another has beaten. A way home is at first
// only made dear, so that a chain which no bus can run breaks and strands no trip.
func (d *diver) barring(link, winner int32) float64 {
	links := d.m.Graph.Links
	home := func(k int32) bool { return links[k].From == none || links[k].To == none }
	if home(link) && !home(winner) && d.m.Bias.Links[link] == d.free.Links[link] {
		return d.free.Links[link] + tuning.Breaking*d.coolest
	}
	return barred
}

// undo takes back the decisions about trips that no valid path serves any more,
// which happens where a state was too blurred. It reports whether there were any.
func (d *diver) undo() bool {
	g := d.m.Graph
	stranded := func(trip int32) bool {
		if trip == none {
			return false
		}
		first, end := g.Span(trip)
		return slices.Max(d.shares.Copies[first:end]) < tuning.Stranded
	}
	guilty := func(o decision) bool {
		if o.kind == ofLink {
			return stranded(g.Links[o.at].From) || stranded(g.Links[o.at].To)
		}
		return stranded(o.trip)
	}
	before := len(d.taken)
	if d.undone >= tuning.MostUndone || !slices.ContainsFunc(d.taken, guilty) {
		return false
	}
	// The last link is the likeliest to blame, and must not be taken again.
	for _, o := range slices.Backward(d.taken) {
		if o.kind == ofLink && guilty(o) && g.Links[o.at].From != none && g.Links[o.at].To != none {
			d.free.Links[o.at] += tuning.Blame * d.m.Temperature
			break
		}
	}
	d.taken, d.m.Bias = slices.DeleteFunc(d.taken, guilty), d.free.clone()
	for _, o := range d.taken {
		d.bar(o)
	}
	d.undone++
	return len(d.taken) < before
}
