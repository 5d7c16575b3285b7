// Package share estimates which fleet should serve each trip.
//
// It spreads each fleet's vehicles over all of the fleet's own paths, in
// proportion to exp(-reduced cost / temperature), and scales every trip until it
// is served once in all. That is iterative proportional fitting, and it lets the
// depots settle their claims across the whole day at the price of a few hundred
// passes over the arcs. Cooling, and favouring the fleet that leads at each trip,
// then turns the shares into a choice. The choice is a guess: nothing rests on it
// but the speed of the repair.
package share

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

const (
	// firstSweeps multiplies the sweeps of the first stage, which has no earlier scales to start from.
	firstSweeps = 3
	// mostTilt is the share by which the seed may raise a fleet's weight at a trip: enough to break a tie.
	mostTilt = 0.1
	// mostExponent keeps a weight well above tiny.
	mostExponent = 200
)

// Effort describes one estimate.
type Effort struct {
	// Temperature is the first one. Arcs priced far above it are left out.
	Temperature network.Cost
	// Sweeps is the number of passes at each temperature.
	Sweeps int
	// Seed tilts the trips towards one fleet or another, so that estimates differ.
	Seed uint64
}

// Homes gives each slot a fleet, or None. The graph's view must have fixed
// times, and reduced gives its arcs' reduced costs in the pooled relaxation.
func Homes(ctx context.Context, g *network.Graph, reduced func(arc int) network.Cost, e Effort) []int32 {
	m := newMix(g, reduced, e)
	for stage := range tuning.ShareStages {
		sweeps := e.Sweeps
		switch {
		case stage == 0:
			sweeps *= firstSweeps
		case stage < tuning.ShareEvenUntil:
			m.cool(0)
		default:
			m.cool(tuning.ShareFavour)
		}
		for ; sweeps > 0 && ctx.Err() == nil; sweeps-- {
			m.forward()
			m.backward()
			m.extrapolate()
		}
		if ctx.Err() != nil {
			break
		}
	}
	homes, best := slices.Repeat([]int32{network.None}, len(g.Trips)), make([]float64, len(g.Trips))
	for s, st := range m.states[:len(m.states)-1] {
		if i, share := g.Nodes[st.node].Trip, m.reach[s]*m.finish[s]; i != network.None && share > best[i] {
			homes[i], best[i] = st.fleet, share
		}
	}
	return homes
}

// mix is the graph with a state for each node and each fleet that may pass it.
type mix struct {
	graph  *network.Graph
	states []state // in an order that steps follow, and one more
	steps  []step
	groups []group // the states of each node, and one more
	// By state: the weight of all paths up to it, and on from it with its own
	// scale. Their product is the fleet's share of the node.
	reach, finish []float64
	// By fleet: the weight of a vehicle, and the part of it that holds the fleet to its room.
	start, limit []float64
}

type state struct {
	node, fleet int32
	first       int32 // step
}

type step struct {
	to     int32
	stay   bool
	weight float64
}

type group struct {
	first int32 // state
	kind  kind
	// scale multiplies every path through a trip; before is what it was a sweep ago.
	scale, before float64
}

type kind uint8

const (
	moment kind = iota
	trip
	source
	sink
)

func newMix(g *network.Graph, reduced func(arc int) network.Cost, e Effort) *mix {
	adjacency, fleets := g.Adjacency(), int32(len(g.Fleets))
	m := &mix{graph: g, start: make([]float64, fleets), limit: make([]float64, fleets)}
	weight := func(rc network.Cost) float64 {
		return math.Exp(-min(mostExponent, float64(max(0, rc))/float64(e.Temperature)))
	}
	stateOf := slices.Repeat([]int32{network.None}, len(g.Nodes)*int(fleets))
	for _, node := range adjacency.Nodes {
		for f := range fleets {
			if g.Reaches(f, node) {
				stateOf[node*fleets+f], m.states = int32(len(m.states)), append(m.states, state{node: node, fleet: f})
			}
		}
	}
	var out []int32 // the current node's arcs that are cheap enough
	var weights []float64
	for s := range m.states {
		st := &m.states[s]
		st.first = int32(len(m.steps))
		if s == 0 || st.node != m.states[s-1].node {
			out, weights = out[:0], weights[:0]
			for _, a := range adjacency.Out(st.node) {
				if rc := reduced(int(a)); rc <= tuning.ShareReach*e.Temperature {
					out, weights = append(out, a), append(weights, weight(rc))
				}
			}
		}
		tilt := 1.0
		if i := g.Nodes[st.node].Trip; i != network.None {
			tilt = weight(g.Published.Fleet(i, st.fleet))
			tilt *= 1 + mostTilt*float64(network.Mix(e.Seed, g.Nodes[st.node].Key+uint64(st.fleet))>>54)/1024
		}
		for k, a := range out {
			arc := &g.Arcs[a]
			if to := stateOf[arc.Head*fleets+st.fleet]; to != network.None && (arc.Fleet == network.None || int32(arc.Fleet) == st.fleet) {
				m.steps = append(m.steps, step{to, arc.Kind == network.Stay, weights[k] * tilt})
			}
		}
	}
	for f := range m.start {
		m.start[f], m.limit[f] = weight(reduced(f)), weight(-reduced(f))
	}
	m.restart(slices.Repeat([]float64{1}, len(m.states)))
	return m
}

// restart groups new states, and scales each trip so that the paths on from it
// weigh about one, given each state's rough share.
func (m *mix) restart(shares []float64) {
	g := m.graph
	m.groups = m.groups[:0]
	for s, st := range m.states {
		if s > 0 && st.node == m.states[s-1].node {
			continue
		}
		next := group{first: int32(s), scale: 1}
		switch {
		case g.Nodes[st.node].Trip != network.None:
			next.kind = trip
		case st.node == g.Source(st.fleet):
			next.kind = source
		case st.node == g.Sink(st.fleet):
			next.kind = sink
		}
		m.groups = append(m.groups, next)
	}
	m.groups = append(m.groups, group{first: int32(len(m.states))})
	m.reach, m.finish = shares, make([]float64, len(m.states))
	m.states = append(m.states, state{first: int32(len(m.steps))})
	for k := len(m.groups) - 2; k >= 0; k-- {
		cover := m.gather(k)
		if m.groups[k].kind == trip {
			var all float64
			for _, share := range shares[m.groups[k].first:m.groups[k+1].first] {
				all += share
			}
			m.rescale(k, cover/all)
		}
	}
}

// cool raises every path's weight to a power, which lowers the temperature, and
// drops what no longer matters. It first writes the weights as the chances of
// each next step, which keeps them all near one.
func (m *mix) cool(favour float64) {
	renamed := make([]int32, len(m.reach))
	var states []state
	var shares []float64
	for s := range renamed {
		renamed[s] = network.None
		share, st := m.reach[s]*m.finish[s], m.states[s]
		if (share > tuning.ShareFloor || share > 0 && m.graph.Nodes[st.node].Trip == network.None) && share < math.MaxFloat64 {
			renamed[s], states, shares = int32(len(states)), append(states, st), append(shares, share)
		}
	}
	steps := m.steps[:0]
	for k, current := range m.groups[:len(m.groups)-1] {
		for s := current.first; s < m.groups[k+1].first; s++ {
			if renamed[s] == network.None {
				continue
			}
			share, bias, f := shares[renamed[s]], 0.0, m.states[s].fleet
			switch current.kind {
			case trip:
				bias = favour * math.Log(share)
			case source:
				m.start[f], m.limit[f] = math.Pow(share, tuning.ShareCooling), max(tiny, math.Pow(m.limit[f], tuning.ShareCooling))
			default:
			}
			states[renamed[s]].first = int32(len(steps))
			for _, o := range m.from(s) {
				chance := o.weight * current.scale * m.finish[o.to] / m.finish[s]
				if renamed[o.to] != network.None && (chance*share > tuning.ShareFloor || o.stay) {
					steps = append(steps, step{renamed[o.to], o.stay, math.Exp(bias + tuning.ShareCooling*math.Log(chance))})
				}
			}
		}
	}
	m.states, m.steps = states, steps
	m.restart(shares)
}
