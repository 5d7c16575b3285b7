// Package pooled solves the relaxation in which a vehicle may end at any depot,
// as a minimum-cost flow. Its value bounds every schedule, and its blocks and
// dual values are where the other steps start.
//
// With shifts, the flow also lets a vehicle leave a trip's copies earlier than
// it entered them. ShiftDuals price that in, and the bound holds for any values of them.
package pooled

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/flow"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

type cost = network.Cost

// Relaxation is the flow problem of one graph.
//
// Each trip is a node that takes one vehicle and a node that gives one. The
// flow's first arcs join those two, to leave the trip unserved; the graph's follow.
type Relaxation struct {
	Graph *network.Graph
	// Rounds counts the scans for new links.
	Rounds int

	problem *flow.Problem
	guess   *Solution // for the first solve
	entry   []int32   // by graph node: the flow node that arcs into it reach
	offset  []cost    // by graph node: what waiting for a copy costs, less its dual values
	terms   Terms
}

// Terms say how a solve prices the arcs.
type Terms struct {
	// ShiftDuals holds, by copy, the price of leaving before it having entered at or
	// after it. Nil is none.
	ShiftDuals []cost
	// Jitter adds up to this much to each arc, so that there are no ties.
	Jitter cost
	// Trust keeps to the links that the graph has. The value is then no bound.
	Trust bool
	// vehicle, if set, is the only cost.
	vehicle cost
	// unit, if set, is what the last solve's potentials are likely to round to.
	unit cost
}

// New sets the problem up. The guess may be nil, or come from any earlier graph.
func New(g *network.Graph, guess *Solution) *Relaxation {
	r := &Relaxation{Graph: g, guess: guess, entry: make([]int32, len(g.Nodes)), offset: make([]cost, len(g.Nodes))}
	supply := make([]int32, len(g.Nodes)-len(g.Copies), len(g.Nodes)+len(g.Active))
	for node := range supply {
		r.entry[len(g.Copies)+node] = int32(node)
	}
	for _, i := range g.Active {
		for c, end := g.Span(i); c < end; c++ {
			r.entry[c] = int32(len(supply))
		}
		supply = append(supply, -1, 1)
	}
	r.problem = flow.New(supply, len(g.Active)+len(g.Arcs)*9/8)
	for _, i := range g.Active {
		c, _ := g.Span(i)
		r.problem.Add(r.exit(c), r.entry[c], flow.Unlimited, g.Unserved)
	}
	return r
}

// exit is the flow node that arcs out of a graph node leave.
func (r *Relaxation) exit(node int32) int32 {
	if int(node) < len(r.Graph.Copies) {
		return r.entry[node] + 1
	}
	return r.entry[node]
}

func (r *Relaxation) cost(a *network.Arc) cost {
	c := r.offset[a.Tail] - r.offset[a.Head]
	switch {
	case a.Kind == network.Later:
		return 0
	case r.terms.Jitter > 0:
		return c + a.Cost + cost(r.Graph.Jitter(a)*float64(r.terms.Jitter))
	case r.terms.vehicle == 0:
		return c + a.Cost
	case a.Kind == network.Vehicle:
		return r.terms.vehicle
	}
	return c
}

// catchUp gives the flow the arcs that the graph has gained.
func (r *Relaxation) catchUp() {
	g := r.Graph
	for k := r.problem.Arcs() - len(g.Active); k < len(g.Arcs); k++ {
		a, capacity := &g.Arcs[k], int32(flow.Unlimited)
		switch a.Kind {
		case network.Later: // a loop, which only keeps the arcs' numbers in step
			r.problem.Add(0, 0, 0, 0)
			continue
		case network.Vehicle:
			capacity = max(0, g.Room.Left(int32(a.Fleet)))
		default:
		}
		r.problem.Add(r.exit(a.Tail), r.entry[a.Head], capacity, r.cost(a))
	}
	if r.guess != nil {
		r.startFrom(r.guess)
		r.guess = nil
	}
}

// Solve finds the optimum over every link of the view, adding to the graph
// those that it needs. It starts from where the last solve ended.
func (r *Relaxation) Solve(ctx context.Context, terms Terms) error {
	g := r.Graph
	r.reprice(terms)
	for {
		err := r.settle(ctx)
		if err != nil || g.Complete || terms.Trust {
			return err
		}
		r.Rounds++
		if g.Add(g.Scan(ctx, r.Prices(), -terms.Jitter, tuning.PricedLinks)) == 0 {
			return ctx.Err()
		}
	}
}

func (r *Relaxation) reprice(terms Terms) {
	g, before := r.Graph, r.terms
	r.terms = terms
	samePrices := terms.Jitter == before.Jitter && terms.vehicle == before.vehicle && slices.Equal(terms.ShiftDuals, before.ShiftDuals)
	if samePrices && r.problem.Arcs() > len(g.Active) {
		return
	}
	for c := 1; c < len(g.Copies); c++ {
		if g.Copies[c].Trip != g.Copies[c-1].Trip {
			continue
		}
		r.offset[c] = r.offset[c-1]
		if terms.vehicle == 0 {
			r.offset[c] += g.Wait * cost(g.Copies[c].Shift-g.Copies[c-1].Shift)
		}
		if terms.ShiftDuals != nil {
			r.offset[c] -= terms.ShiftDuals[c]
		}
	}
	var guess func(cost) cost
	if unit := terms.unit; unit > 0 {
		guess = func(potential cost) cost { return cost(math.Round(float64(potential)/float64(unit))) * unit }
	}
	r.problem.Reprice(func(k int) cost {
		if k < len(g.Active) {
			return g.Unserved
		}
		return r.cost(&g.Arcs[k-len(g.Active)])
	}, guess)
}

// Centre trades the basis's dual values for others, as good for the bound and
// better as a guide. It adds the links that they price under below, at most
// perTrip for each trip, and returns them.
func (r *Relaxation) Centre(ctx context.Context, below cost, perTrip int) ([]network.Link, error) {
	g := r.Graph
	for range tuning.CentreRounds {
		r.centre()
		links := g.Scan(ctx, r.Prices(), below, perTrip)
		g.Add(links)
		if !slices.ContainsFunc(links, func(l network.Link) bool { return l.Reduced < 0 }) {
			return links, ctx.Err()
		}
		// They went too far for some links that the flow did not know of.
		if err := r.settle(ctx); err != nil {
			return nil, err
		}
	}
	if err := r.Solve(ctx, r.terms); err != nil {
		return nil, err
	}
	links := g.Scan(ctx, r.Prices(), below, perTrip)
	g.Add(links)
	return links, ctx.Err()
}

func (r *Relaxation) centre() {
	busiest := 0
	for f := range r.Graph.Fleets {
		if r.Flows()[f] > r.Flows()[busiest] {
			busiest = f
		}
	}
	r.problem.Centre(r.entry[r.Graph.Source(int32(busiest))], r.Graph.DearestService())
}

// settle solves over the arcs that the graph has.
func (r *Relaxation) settle(ctx context.Context) error {
	r.catchUp()
	return r.problem.Solve(ctx)
}

// Value is the optimum. Without jitter it bounds the cost of every solution of the view.
func (r *Relaxation) Value() cost { return r.problem.Cost() }

// Vehicles counts those of the flow.
func (r *Relaxation) Vehicles() (count int) {
	for _, vehicles := range r.Flows()[:len(r.Graph.Fleets)] {
		count += int(vehicles)
	}
	return count
}

// Pivots counts the work done so far.
func (r *Relaxation) Pivots() int { return r.problem.Pivots }

// Prices are the dual values, for a scan.
func (r *Relaxation) Prices() network.Prices {
	n := len(r.Graph.Copies)
	p := network.Prices{Leave: make([]cost, n), Enter: make([]cost, n), Free: r.terms.vehicle != 0}
	for c := range n {
		p.Enter[c] = r.problem.Potential(r.entry[c]) + r.offset[c]
		p.Leave[c] = r.problem.Potential(r.entry[c]+1) + r.offset[c]
	}
	return p
}

// TripDuals gives, by slot, the dual value of serving each trip.
func (r *Relaxation) TripDuals() []cost {
	duals := make([]cost, len(r.Graph.Trips))
	for _, i := range r.Graph.Active {
		c, _ := r.Graph.Span(i)
		duals[i] = r.problem.Potential(r.entry[c]) - r.problem.Potential(r.entry[c]+1)
	}
	return duals
}

// Potential is the dual value of a vehicle at a node, after it has served the node's trip.
func (r *Relaxation) Potential(node int32) cost {
	return r.problem.Potential(r.exit(node)) + r.offset[node]
}

// FleetDuals gives, by fleet, the dual value of room for one more vehicle.
func (r *Relaxation) FleetDuals() []cost {
	duals := make([]cost, len(r.Graph.Fleets))
	for f := range duals {
		duals[f] = max(0, -r.Reduced(f))
	}
	return duals
}

// Reduced is the reduced cost of one of the graph's arcs.
func (r *Relaxation) Reduced(arc int) cost {
	a := &r.Graph.Arcs[arc]
	if a.Kind == network.Later {
		return 0
	}
	return r.cost(a) + r.problem.Potential(r.exit(a.Tail)) - r.problem.Potential(r.entry[a.Head])
}

// Flows holds the flow on the graph's arcs. The caller must not change it.
func (r *Relaxation) Flows() []int32 { return r.problem.Flows()[len(r.Graph.Active):] }

// Plan splits the flow into blocks. They may end at the wrong depot, or
// break a link where the flow left a trip earlier than it entered.
func (r *Relaxation) Plan() *network.Plan {
	p := r.Graph.NewPlan()
	r.Graph.Decompose(slices.Clone(r.Flows()), p)
	return p
}

// LeastVehicles solves a copy of the problem with no cost but the vehicles'. It returns a
// function that bounds the vehicles of a schedule, given its unserved trips.
func (r *Relaxation) LeastVehicles(ctx context.Context) (func(unserved int) int, error) {
	counting := &Relaxation{Graph: r.Graph.Branch(), problem: r.problem.Clone(), entry: r.entry, offset: make([]cost, len(r.offset)), terms: r.terms}
	vehicle := max(r.Graph.CheapestVehicle()%network.Never, network.Unit) &^ 1 // even, so that it has a half
	// ShiftDuals are mostly near a half or a whole vehicle, plus some operating cost
	// that no longer counts. Where they are not, they are tried as they are too.
	const nearPart = 16 // of a vehicle
	exact, rounded, near := r.terms.ShiftDuals, make([]cost, len(r.Graph.Copies)), true
	for c, dual := range exact {
		rounded[c] = (dual + vehicle/4) / (vehicle / 2) * (vehicle / 2)
		near = near && max(dual-rounded[c], rounded[c]-dual) < vehicle/nearPart
	}
	var value cost
	for _, terms := range []Terms{{ShiftDuals: rounded, vehicle: vehicle, unit: vehicle}, {ShiftDuals: exact, vehicle: vehicle}} {
		if err := counting.Solve(ctx, terms); err != nil {
			return nil, err
		}
		value = max(value, counting.Value())
		if near {
			break
		}
	}
	penalty := r.Graph.Unserved
	return func(unserved int) int { return int(max(0, value-cost(unserved)*penalty+vehicle-1) / vehicle) }, nil
}
