package graph

import (
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// Duals holds a dual value for each row, in ticks. A path gains those of the
// trips that it serves, and of the fleet, the depot and the chargers whose room
// it takes, which are at most zero. It pays those of its shifts in the terms.
type Duals []float64

// Rows says where each kind of dual value starts. The trips' come first, by slot.
type Rows struct {
	Fleets, Depots int32
	Terms, Moments int32
	// Amounts count only in a [Graph.Stateless].
	Amounts int32
	// Each charger has Periods rows, for the periods from the time Opens on.
	Chargers, Periods, Opens int32
	Count                    int32
}

// Term is a headway or a transfer between two trips that can both move. Each of
// their copies has a row, which ties the paths' choice of times to the term's.
type Term struct {
	Trips, Rows [2]int32
	// Costs is by the first trip's copy and then the second's.
	Costs []cost
	key   uint64
}

// Side is one of a term's two trips.
type Side struct{ Term, Side int32 }

// Strides returns how far apart in a term's costs the copies of one side are, and those of the other.
func (g *Graph) Strides(s Side) (own, other int32) {
	first, end := g.Span(g.Terms[s.Term].Trips[1])
	if s.Side == 0 {
		return end - first, 1
	}
	return 1, end - first
}

func (g *Graph) listTerms() {
	n := g.Problem.Net
	g.Sides = make([][]Side, len(n.Trips))
	for k := range n.Terms {
		t := &n.Terms[k]
		as, bs := g.callsOf(t.A), g.callsOf(t.B)
		switch {
		case len(as) > 1 && len(bs) > 1:
			term := Term{Trips: [2]int32{t.A, t.B}, Costs: make([]cost, 0, len(as)*len(bs)), key: network.Mix(n.Details[t.A].Key, n.Details[t.B].Key)}
			for _, a := range as {
				for _, b := range bs {
					term.Costs = append(term.Costs, t.Cost(b.Shift-a.Shift))
				}
			}
			if t.Transfer != nil {
				term.key += xxhash.Sum64String(t.Transfer.ID)
			}
			g.Sides[t.A] = append(g.Sides[t.A], Side{int32(len(g.Terms)), 0})
			g.Sides[t.B] = append(g.Sides[t.B], Side{int32(len(g.Terms)), 1})
			g.Terms = append(g.Terms, term)
		case len(as) > 1:
			for a := range as {
				as[a].Cost += t.Cost(bs[0].Shift - as[a].Shift)
			}
		case len(bs) > 1:
			for b := range bs {
				bs[b].Cost += t.Cost(bs[b].Shift - as[0].Shift)
			}
		default:
			g.fixedTerms += t.Cost(bs[0].Shift - as[0].Shift)
		}
		g.offPlan = g.offPlan || g.mustMove(t.A) || g.mustMove(t.B)
	}
}

// callsOf returns a trip's copies, or the one time of a trip or an event outside the graph.
func (g *Graph) callsOf(trip int32) []Copy {
	if trip == none {
		return []Copy{{}}
	}
	if first, end := g.Span(trip); first < end {
		return g.Copies[first:end]
	}
	return []Copy{{Call: network.Call{Trip: trip, Shift: g.Problem.Others[trip]}}}
}

func (g *Graph) mustMove(trip int32) bool {
	return trip != none && g.first[trip] < g.first[trip+1] && g.planned(trip) == none
}

// LeftOut is the reduced cost of not serving a trip, given the prices of the copies. It then counts as unshifted.
func LeftOut[T cost | float64](g *Graph, trip int32, prices []T, d Duals) T {
	if c := g.planned(trip); c != none {
		return T(g.Problem.Net.Unserved) + prices[c]
	}
	return T(g.Problem.Net.Unserved) - T(d[trip])
}

// planned is a trip's copy at its planned time, or none.
func (g *Graph) planned(trip int32) int32 {
	for c, end := g.Span(trip); c < end; c++ {
		if g.Copies[c].Shift == 0 {
			return c
		}
	}
	return none
}

// PricesUnserved reports whether the dual values also bound schedules that leave
// trips out. Those count as unshifted, which is no choice that the terms always have.
func (g *Graph) PricesUnserved() bool { return !g.offPlan }

func (g *Graph) numberRows() {
	n, r := g.Problem.Net, &g.Rows
	r.Fleets = int32(len(n.Trips))
	r.Depots = r.Fleets + int32(len(n.Fleets))
	r.Terms = r.Depots + int32(len(n.Depots))
	r.Moments = r.Terms
	for k := range g.Terms {
		for side, trip := range g.Terms[k].Trips {
			g.Terms[k].Rows[side] = r.Moments
			r.Moments += g.first[trip+1] - g.first[trip]
		}
	}
	g.listMoments()
	g.listAmounts()
	r.Amounts = r.Moments + int32(len(g.Moments))
	r.Chargers = r.Amounts + int32(len(g.Amounts))
	if g.Uses != nil && len(n.Order) > 0 {
		r.Opens = n.Trips[n.Order[0]].Depart / tuning.PeriodSeconds * tuning.PeriodSeconds
		r.Periods = (n.Trips[n.Order[len(n.Order)-1]].Arrive-r.Opens)/tuning.PeriodSeconds + 1
	}
	r.Count = r.Chargers + r.Periods*int32(len(n.Chargers))
}

// Prices gives, by copy, what a path pays for it beyond its arcs.
func (g *Graph) Prices(d Duals) []float64 {
	prices := make([]float64, len(g.Copies))
	for c := range g.Copies {
		prices[c] = float64(g.Copies[c].Cost) - d[g.Copies[c].Trip]
	}
	for k := range g.Terms {
		for side, trip := range g.Terms[k].Trips {
			first, end := g.Span(trip)
			for c := first; c < end; c++ {
				prices[c] += d[g.Terms[k].Rows[side]+c-first]
			}
		}
	}
	return prices
}

// StartPrice is what a path of a fleet pays before its first arc.
func (g *Graph) StartPrice(d Duals, fleet int32) float64 {
	f := &g.Problem.Net.Fleets[fleet]
	return float64(f.Vehicle) - d[g.Rows.Fleets+fleet] - d[g.Rows.Depots+f.Depot]
}

// TermsBound is the least that all headways and transfers can cost beyond what the paths pay for them.
func (g *Graph) TermsBound(d Duals) float64 {
	bound := float64(g.fixedTerms)
	for k := range g.Terms {
		least, _ := g.cheapestPair(&g.Terms[k], d)
		bound += least
	}
	return bound
}

// cheapestPair returns a term's least reduced cost, and the rows of the two copies that have it.
func (g *Graph) cheapestPair(t *Term, d Duals) (least float64, rows [2]int32) {
	first, end := g.Span(t.Trips[1])
	least, rows = math.Inf(1), t.Rows
	for a, costs := t.Rows[0], t.Costs; len(costs) > 0; a, costs = a+1, costs[end-first:] {
		for b, price := range costs[:end-first] {
			reduced := float64(price) - d[a] - d[t.Rows[1]+int32(b)]
			if reduced < least {
				least, rows = reduced, [2]int32{a, t.Rows[1] + int32(b)}
			}
		}
	}
	return least, rows
}

// levelled returns dual values that prove the same, but are zero at each term's cheapest
// pair. An edit that takes a term away then leaves the price of its trips' best times as it was.
func (g *Graph) levelled(d Duals) Duals {
	d = d.Clone()
	for k := range g.Terms {
		t := &g.Terms[k]
		_, rows := g.cheapestPair(t, d)
		for side, trip := range t.Trips {
			level := d[rows[side]]
			d[trip] -= level
			for c := range g.callsOf(trip) {
				d[int(t.Rows[side])+c] -= level
			}
		}
	}
	return d
}

// EachPeriod calls visit with the rows of the periods that a use overlaps, and the share of each that it takes.
func (g *Graph) EachPeriod(use Use, visit func(row int32, share float64)) {
	if use.Charger == none || g.Problem.Net.Chargers[use.Charger].Count == none {
		return
	}
	r := &g.Rows
	start, end := use.Start-r.Opens, use.End-r.Opens
	for period := max(0, start/tuning.PeriodSeconds); period < r.Periods && period*tuning.PeriodSeconds < end; period++ {
		seconds := min(end, (period+1)*tuning.PeriodSeconds) - max(start, period*tuning.PeriodSeconds)
		visit(r.Chargers+use.Charger*r.Periods+period, float64(seconds)/tuning.PeriodSeconds)
	}
}

// Points is how many buses a charger has room for, on average, in the period of a row.
func (g *Graph) Points(row int32) float64 {
	charger, start := (row-g.Rows.Chargers)/g.Rows.Periods, g.Rows.Opens+(row-g.Rows.Chargers)%g.Rows.Periods*tuning.PeriodSeconds
	booked := float64(g.Problem.Calendar.Booked(charger, start, start+tuning.PeriodSeconds)) / tuning.PeriodSeconds
	return max(0, float64(g.Problem.Net.Chargers[charger].Count)-booked)
}

// keys gives each row that has a meaning a key that outlives the graph, and the others zero.
func (g *Graph) keys() []uint64 {
	n, r := g.Problem.Net, &g.Rows
	keys := make([]uint64, r.Count)
	for _, i := range g.Problem.Trips {
		keys[i] = n.Details[i].Key
	}
	for f, fleet := range n.Fleets {
		keys[int(r.Fleets)+f] = fleet.Key
	}
	for d, depot := range n.Depots {
		keys[int(r.Depots)+d] = ^xxhash.Sum64String(depot.ID)
	}
	for _, t := range g.Terms {
		for side, trip := range t.Trips {
			for k, c := range g.callsOf(trip) {
				keys[int(t.Rows[side])+k] = network.Mix(t.key+uint64(side), uint64(c.Shift))
			}
		}
	}
	for k, amount := range g.Amounts {
		keys[int(r.Amounts)+k] = amount.key
	}
	for row := range r.Count - r.Chargers {
		charger, period := row/r.Periods, row%r.Periods
		keys[r.Chargers+row] = network.Mix(xxhash.Sum64String(n.Chargers[charger].ID), uint64(r.Opens+period*tuning.PeriodSeconds))
	}
	return keys
}

// Save puts dual values in a form that outlives the graph.
func (g *Graph) Save(d Duals) *network.Table {
	minuteKeys, minuteDuals := g.everyMinute(d)
	keys, d := append(g.keys(), minuteKeys...), slices.Concat(g.levelled(d), minuteDuals)
	table := network.NewTable(len(keys))
	for row, key := range keys {
		if key != 0 {
			table.Set(key, saved(d[row]))
		}
	}
	return table
}

// saved is a dual value in whole ticks.
func saved(dual float64) int64 {
	if math.IsNaN(dual) {
		return 0
	}
	return int64(math.Round(max(-float64(never), min(float64(never), dual))))
}

// Load reads saved dual values. A row that they lack gets zero.
func (g *Graph) Load(table *network.Table) Duals {
	d := make(Duals, g.Rows.Count)
	for row, key := range g.keys() {
		if key != 0 {
			d[row] = float64(table.Get(key, 0))
		}
	}
	g.loadMoments(d, table)
	return d
}

// TripDuals reads the trips' dual values, by slot, from those that a graph has saved.
func TripDuals(n *network.Network, table *network.Table) []cost {
	duals := make([]cost, len(n.Trips))
	for _, i := range n.Order {
		duals[i] = table.Get(n.Details[i].Key, 0)
	}
	return duals
}

// Clone returns a copy.
func (d Duals) Clone() Duals { return slices.Clone(d) }
