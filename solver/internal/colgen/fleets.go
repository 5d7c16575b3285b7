package colgen

import (
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
)

// Task is a search over one flow for each fleet.
type Task struct {
	// Pooled is solved, and its graph has every link that it prices within Limit of its value.
	Pooled *pooled.Relaxation
	// Near is the pooled reduced cost up to which a path's arcs are first columns.
	Near cost
	// Only solutions that cost at most Limit, and less than Best, are looked for.
	Limit, Best cost
	// Exact searches the whole tree. Otherwise the search is a dive.
	Exact bool
	// MaxPivots limits the work; 0 is no limit.
	MaxPivots int
	// KeepArcs switches arc elimination off, to measure it.
	KeepArcs bool
	// Found takes each whole solution and what it costs in the graph. It reports
	// whether that was a valid plan at that cost, and whether to stop.
	Found func(*network.Plan, cost) (valid, enough bool)
	// Bounded is told each rise of the bound on the graph's solutions, and reports whether to stop.
	Bounded func(cost) (enough bool)
}

// Fleets runs the search until it is done, is told to stop, or meets its limit on work.
func Fleets(ctx context.Context, t Task) (stats Stats, err error) {
	err = highs.With(ctx, func(lp *highs.Model) error {
		lp.MaxPivots = t.MaxPivots
		s := newTree(t, lp)
		err := s.search(ctx)
		stats = s.stats
		stats.Pivots, stats.Columns = lp.Pivots, len(s.master.columns)
		return err
	})
	if errors.Is(err, highs.ErrWorkLimit) || errors.Is(err, errEnough) {
		err = nil
	}
	return stats, err
}

const (
	// finestGrain keeps the jitter large enough for HiGHS's tolerances, where costs have no large common divisor.
	finestGrain = network.Unit / 200
	// forcedPenalty multiplies the price of leaving out a trip that a node must serve.
	forcedPenalty = 8
	// boundError is how far HiGHS's tolerances may have raised a bound, in units of cost.
	boundError = 1e-5
)

var errEnough = errors.New("good enough")

// tree is a branch-and-price search.
type tree struct {
	task   Task
	master *master
	pricer *pricer
	stats  Stats
	// grain divides every solution's cost, and noise is the most that jitter adds to one.
	grain cost
	noise float64
	// counts holds the vehicles allowed for each fleet, then in all, then at each shared depot.
	counts []count
	// closed is the trail of the arcs closed on the way to the current node.
	closed []closure
	// unsettled is the least bound of a node that could be neither solved nor split.
	unsettled cost
	guesses   int
	// gains holds, by slot and fleet, what the bound gained for each unit of share
	// when the trip was kept to the fleet and from it.
	gains map[int][2]float64
	// ceiling is the task's own limit. Beyond it the graph may lack links.
	ceiling cost
	// forced marks, by slot, the trips that the current node may not leave unserved.
	forced []bool
	// excess is what a path or an arc costs beyond the bound of the last pricing.
	excess func(layer, arc int32) float64
}

type count struct {
	row       int32 // or none for a fleet, whose column has the bounds
	low, high float64
}

type closure struct {
	arc  int32
	open uint64 // before
}

func newTree(t Task, lp *highs.Model) *tree {
	g := t.Pooled.Graph
	m := newMaster(t.Pooled, lp, len(g.Fleets))
	s := &tree{
		task: t, master: m, pricer: newPricer(m),
		gains: map[int][2]float64{}, ceiling: t.Limit, grain: g.Grain(), unsettled: math.MaxInt64, forced: make([]bool, len(g.Trips)),
	}
	// Jitter stays well under what tells two solutions apart, so the bound can round it away.
	most := float64(max(s.grain, finestGrain)) / 2
	s.master.jitter, s.noise = most/float64(2*len(g.Active)+1), network.Money(cost(most))
	s.master.catchUp()
	for f := range g.Fleets {
		s.counts = append(s.counts, count{none, 0, s.master.upper(&g.Arcs[f])})
	}
	vehicles := float64(len(g.Active))
	if cheapest := g.CheapestVehicle(); cheapest > 0 {
		vehicles = min(vehicles, float64(s.cutoff()/cheapest))
	}
	s.addCount(vehicles, func(network.Fleet) bool { return true })
	if len(g.Fleets) > len(g.Depots) {
		for d, room := range g.Room.Depot {
			s.addCount(float64(room), func(f network.Fleet) bool { return f.Depot == int32(d) })
		}
	}
	return s
}

func (s *tree) addCount(most float64, counts func(network.Fleet) bool) {
	m := s.master
	row := m.addRow(0, most, 0)
	s.counts = append(s.counts, count{row, 0, most})
	for f, fleet := range m.graph.Fleets {
		if counts(fleet) {
			m.sideRows[f] = append(m.sideRows[f], row)
		}
	}
}

// cutoff is the most that a solution worth finding can cost.
func (s *tree) cutoff() cost { return min(s.task.Limit, s.task.Best-s.grain) }

// start eliminates arcs by the pooled dual values, and takes the first columns from what is left.
func (s *tree) start() {
	s.master.lp.Set("presolve", "off") // it would lose the dual values that the master starts from
	s.pricer.label()
	s.excess = func(layer, arc int32) float64 {
		if s.pricer.adjacency.Cyclic {
			return s.master.reduced(layer, arc)
		}
		return s.pricer.through(layer, arc) + max(0, s.master.reduced(layer, layer))
	}
	s.eliminate(network.Money(s.task.Pooled.Value()) - s.noise)
	s.addWithin(network.Money(s.task.Near))
}

// addWithin adds the open arcs whose excess is at most some amount, and those that cost nothing to have.
func (s *tree) addWithin(most float64) {
	m := s.master
	for arc := range int32(len(m.open)) {
		kind := m.graph.Arcs[arc].Kind
		for layer := range int32(m.layers) {
			if m.isOpen(layer, arc) && (kind == network.Vehicle || kind == network.Stay || s.excess(layer, arc) <= most) {
				m.add(layer, arc)
			}
		}
	}
}

// generate solves the current node by column generation, and returns its bound.
// It stops early once that is past the cutoff.
func (s *tree) generate(ctx context.Context, each func(cost) error) (bound float64, err error) {
	m := s.master
	// HiGHS sees costs less the centre, where only the covering rows count for anything.
	cutoff := network.Money(s.cutoff()+s.grain/2) + s.noise
	for _, centre := range m.centre[:len(m.graph.Active)] {
		cutoff -= centre
	}
	for {
		m.lp.Set("objective_bound", strconv.FormatFloat(cutoff, 'g', -1, 64))
		err := m.lp.Solve()
		if errors.Is(err, highs.ErrInfeasible) {
			return math.Inf(1), nil // only the counts can clash, since any trip may go unserved
		}
		if err != nil {
			return 0, err
		}
		s.stats.Rounds++
		s.pricer.label()
		bound = s.lagrangian() - s.noise
		if err := each(s.round(bound)); err != nil || s.round(bound) > s.cutoff() {
			return bound, err
		}
		before := len(m.columns)
		s.pricer.addPaths()
		if s.pricer.adjacency.Cyclic {
			s.pricer.addArcs()
		}
		if len(m.columns) == before && m.lp.CutOff {
			cutoff = highs.Infinity // it stopped a little too soon to prove anything
		} else if len(m.columns) == before {
			return bound, ctx.Err()
		}
	}
}

// round raises a bound to the next cost that a solution can have.
func (s *tree) round(bound float64) cost {
	grains := math.Ceil((bound - boundError - math.Abs(bound)*1e-12) * float64(network.Unit) / float64(s.grain))
	return cost(max(-1<<61, min(1<<61, grains*float64(s.grain))))
}

// lagrangian is the bound that the present dual values prove, whether or not
// they are optimal. It also sets excess.
func (s *tree) lagrangian() (bound float64) {
	m := s.master
	g := m.graph
	least := func(rate, low, high float64) float64 { return min(rate*low, rate*high) }
	for _, i := range g.Active {
		bound += min(m.dual(m.coverRow[i]), s.skipCost(i))
	}
	for _, c := range s.counts[len(g.Fleets):] {
		bound += least(m.dual(c.row), c.low, c.high)
	}
	shortest, rate := make([]float64, m.layers), make([]float64, m.layers)
	for f := range int32(m.layers) {
		if !s.pricer.adjacency.Cyclic {
			shortest[f] = s.pricer.labels[f].forward[g.Sink(f)] + s.pricer.labels[f].backward[g.Sink(f)]
		}
		rate[f] = shortest[f] + m.reduced(f, f)
		for _, row := range m.sideRows[f] {
			rate[f] -= m.dual(row)
		}
		most := max(s.counts[f].low, min(s.counts[f].high, s.counts[m.layers].high))
		bound += least(rate[f], s.counts[f].low, most)
	}
	s.excess = func(layer, arc int32) float64 { return s.pricer.through(layer, arc) - shortest[layer] }
	if s.pricer.adjacency.Cyclic { // no labels cover a cycle, so every arc answers for itself
		s.excess = m.reduced
		for layer := range int32(m.layers) {
			for arc := int32(m.layers); arc < int32(len(g.Arcs)); arc++ {
				if m.isOpen(layer, arc) {
					bound += min(0, m.reduced(layer, arc)) * m.upper(&g.Arcs[arc])
				}
			}
		}
	}
	return bound
}

// eliminate closes the arcs that no solution within the cutoff can use (thesis 4.3).
func (s *tree) eliminate(bound float64) {
	m := s.master
	if s.task.KeepArcs {
		return
	}
	gap := network.Money(s.cutoff()) - bound + boundError
	for arc := range int32(len(m.open)) {
		if kind := m.graph.Arcs[arc].Kind; m.open[arc] == 0 || kind == network.Vehicle || kind == network.Stay {
			continue
		}
		var hopeless uint64
		for layer := range int32(m.layers) {
			if m.isOpen(layer, arc) && s.excess(layer, arc) > gap {
				hopeless |= 1 << layer
				if s.stats.Nodes <= 1 {
					s.stats.Eliminated++
				}
			}
		}
		s.close(arc, hopeless)
	}
}

// close takes an arc from some layers, until reopen.
func (s *tree) close(arc int32, layers uint64) {
	m := s.master
	if m.open[arc]&layers != 0 {
		s.closed = append(s.closed, closure{arc, m.open[arc]})
		m.setOpen(arc, m.open[arc]&^layers)
	}
}

func (s *tree) reopen(mark int) {
	for k := len(s.closed) - 1; k >= mark; k-- {
		s.master.setOpen(s.closed[k].arc, s.closed[k].open)
	}
	s.closed = s.closed[:mark]
}

// skipCost is the price of leaving a trip unserved. Forcing a trip only raises
// it, so that the master stays feasible while it lacks the columns.
func (s *tree) skipCost(trip int32) float64 {
	if s.forced[trip] {
		return forcedPenalty * network.Money(s.master.graph.Unserved)
	}
	return network.Money(s.master.graph.Unserved)
}
