package graph

import (
	"cmp"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// A deadline that is set as a block starts decides the number of buses at a few
// moments only. So each moment has a row: as many of a fleet's buses must have come
// home by then as were due. The dual values rise through the day. A path gains
// that of its deadline and pays that of its homecoming, so no valid path loses by
// them, and they stand for the rule where a bus does not carry it.

// Moment is a minute at which some of a fleet's buses are due, or come home.
type Moment struct{ Fleet, Minute int32 }

func (m Moment) key(n *network.Network) uint64 {
	return network.Mix(n.Fleets[m.Fleet].Key, uint64(m.Minute))
}

// timedArc starts or ends a block with a deadline.
type timedArc struct {
	arc, minute int32
	starts      bool
}

// listMoments fills in the moments, and the row of each arc.
func (g *Graph) listMoments() {
	byFleet := g.timedArcs()
	for f, arcs := range byFleet {
		if len(arcs) == 0 {
			continue
		}
		if g.MomentRows == nil {
			g.MomentRows = slices.Repeat([]int32{none}, len(g.Arcs))
		}
		slices.SortFunc(arcs, func(a, b timedArc) int { return cmp.Compare(a.minute, b.minute) })
		// All that comes before the first deadline is one moment, and so is all after the last homecoming.
		first, last := int32(math.MaxInt32), int32(math.MinInt32)
		for _, a := range arcs {
			if a.starts {
				first = min(first, a.minute)
			} else {
				last = max(last, a.minute)
			}
		}
		for _, a := range arcs {
			moment := Moment{int32(f), min(max(a.minute, first), last)}
			if len(g.Moments) == 0 || g.Moments[len(g.Moments)-1] != moment {
				g.Moments = append(g.Moments, moment)
			}
			g.MomentRows[a.arc] = g.Rows.Moments + int32(len(g.Moments)-1)
		}
	}
}

func (g *Graph) timedArcs() (byFleet [][]timedArc) {
	byFleet = make([][]timedArc, len(g.Sources))
	for k := range g.Arcs {
		a := &g.Arcs[k]
		f := fleetOf(a.Fleets)
		if a.Tail != g.Sources[f] && a.Head != g.Sinks[f] {
			continue
		}
		book := g.Nodes[a.Tail].Book
		gauge, state := book.SetAtStart(), book.Home()
		if gauge == none {
			continue
		}
		timed := timedArc{arc: int32(k), starts: a.Tail == g.Sources[f]}
		switch {
		case timed.starts && book.Forward(&state, &g.Effects[a.Detail]):
			timed.minute = state.Gauge[gauge] / 60
		case !timed.starts && book.Backward(&state, &g.Effects[a.Detail]):
			timed.minute = -state.Gauge[gauge] / 60
		default: // no bus can take it
			continue
		}
		byFleet[f] = append(byFleet[f], timed) // such an arc has one fleet
	}
	return byFleet
}

// MomentPrice is what an arc pays to its moment.
func (g *Graph) MomentPrice(d Duals, arc int32) float64 {
	row := g.MomentRows[arc]
	switch {
	case row == none:
		return 0
	case g.Nodes[g.Arcs[arc].Head].Copy != none:
		return -d[row]
	default:
		return d[row]
	}
}

// everyMinute lists the keys and dual values of all minutes from each fleet's first moment
// to its last. A graph of the next revision has other moments.
func (g *Graph) everyMinute(d Duals) (keys []uint64, duals Duals) {
	for k, moment := range g.Moments {
		end := moment.Minute + 1
		if k+1 < len(g.Moments) && g.Moments[k+1].Fleet == moment.Fleet {
			end = g.Moments[k+1].Minute
		}
		for ; moment.Minute < end; moment.Minute++ {
			keys, duals = append(keys, moment.key(g.Problem.Net)), append(duals, d[int(g.Rows.Moments)+k])
		}
	}
	return keys, duals
}

// loadMoments reads the minutes that were saved, which for a pooled graph is the first depot's
// only. A moment before or after the kept ones gets the nearest dual value.
func (g *Graph) loadMoments(d Duals, table *network.Table) {
	const unknown = math.MinInt64
	n, own := g.Problem.Net, d[g.Rows.Moments:g.Rows.Amounts]
	types := int32(len(n.Fleets) / len(n.Depots))
	for first, end := 0, 0; first < len(own); first = end {
		fleet := g.Moments[first].Fleet
		for end < len(own) && g.Moments[end].Fleet == fleet {
			end++
		}
		isKept := func(m Moment) bool { return table.Get(Moment{fleet, m.Minute}.key(n), unknown) != unknown }
		if !slices.ContainsFunc(g.Moments[first:end], isKept) {
			fleet %= types
		}
		dual := int64(0)
		if at := slices.IndexFunc(g.Moments[first:end], isKept); at >= 0 {
			dual = table.Get(Moment{fleet, g.Moments[first+at].Minute}.key(n), 0)
		}
		for k := first; k < end; k++ {
			dual = table.Get(Moment{fleet, g.Moments[k].Minute}.key(n), dual)
			own[k] = float64(dual)
		}
	}
}

// levelMoments makes the moments' dual values whole numbers that never fall.
func (g *Graph) levelMoments(d Duals) {
	own := d[g.Rows.Moments:g.Rows.Amounts]
	for k, moment := range g.Moments {
		own[k] = float64(saved(own[k]))
		if k > 0 && g.Moments[k-1].Fleet == moment.Fleet {
			own[k] = max(own[k], own[k-1])
		}
	}
}

// Stateless returns the graph with buses that carry no state, and pay for the
// moments and amounts at some dual values. No valid block costs more in it. The two share all else.
func (g *Graph) Stateless(d Duals) *Graph {
	plain, book := *g, new(rule.Book)
	plain.Nodes = slices.Clone(g.Nodes)
	for v := range plain.Nodes {
		plain.Nodes[v].Book = book
	}
	if g.MomentRows == nil && g.Amounts == nil {
		return &plain
	}
	d, plain.Arcs = d.Clone(), slices.Clone(g.Arcs)
	g.levelMoments(d)
	for k := range plain.Arcs {
		if g.MomentRows != nil {
			plain.Arcs[k].Cost += cost(g.MomentPrice(d, int32(k)))
		}
		if g.Amounts != nil {
			plain.Arcs[k].Cost -= g.rebate(d, &g.Arcs[k])
		}
	}
	return &plain
}
