// Package share estimates which fleet should serve each trip.
package share

import (
	"math"

	"github.com/reblock/reblock/solver/internal/network"
)

type step struct {
	to, arc int32
	weight  float64
}

type state struct {
	node, fleet int32
	first       int32 // its first step
}

type Mix struct {
 V float64
	g      *network.Graph
	states []state // one more
	steps  []step
	groups []int32 // starts of the runs of states that share a node
	reach, finish []float64 // by state
	prev, scale  []float64 // by group
	limit  []float64 // by fleet: multiplier
	start  []float64 // by fleet
}

func New(g *network.Graph, reduced func(arc int) network.Cost, t, below network.Cost) *Mix {
	m := &Mix{g: g}
	adj := g.Adjacency()
	F := int32(len(g.Fleets))
	id := make([]int32, len(g.Nodes)*int(F))
	for _, node := range adj.Nodes {
		for f := range F {
			id[node*F+f] = -1
			if g.Reaches(f, node) {
				id[node*F+f] = int32(len(m.states))
				m.states = append(m.states, state{node: node, fleet: f})
			}
		}
	}
	var out []step
	last := int32(-1)
	for s := range m.states {
		st := &m.states[s]
		st.first = int32(len(m.steps))
		if st.node != last {
			out, last = out[:0], st.node
			for _, a := range adj.Out(st.node) {
				if rc := reduced(int(a)); rc <= below {
					out = append(out, step{arc: a, weight: math.Exp(-float64(rc) / float64(t))})
				}
			}
		}
		for _, o := range out {
			if o.to = id[g.Arcs[o.arc].Head*F+st.fleet]; o.to >= 0 {
				m.steps = append(m.steps, o)
			}
		}
	}
	m.states = append(m.states, state{node: -1, first: int32(len(m.steps))})
	m.limit, m.start = make([]float64, F), make([]float64, F)
	for f := range F {
		rc := float64(reduced(int(f))) / float64(t)
		m.limit[f], m.start[f] = math.Exp(max(-200,min(0, rc))), math.Exp(-min(200,max(0,rc)))
	}
	m.group()
	for s := range m.reach { m.reach[s] = 1 }
	m.normalise()
	return m
}

func (m *Mix) group() {
	m.groups = m.groups[:0]
	for s := range m.states {
		if s == 0 || m.states[s].node != m.states[s-1].node {
			m.groups = append(m.groups, int32(s))
		}
	}
	m.prev = make([]float64, len(m.groups))
	m.scale = make([]float64, len(m.groups))
	m.reach, m.finish = make([]float64, len(m.states)), make([]float64, len(m.states))
}

// normalise sets each trip's scale so that its finish is about one.
func (m *Mix) normalise() {
	for k := len(m.groups) - 2; k >= 0; k-- {
		m.scale[k] = 1
		sum, mass := 0.0, 0.0
		for s := m.groups[k]; s < m.groups[k+1]; s++ {
			m.finish[s] = m.gather(s)
			sum, mass = sum+m.finish[s]*m.reach[s], mass+m.reach[s]
		}
		if m.isTrip(k) && sum > 0 {
			m.scale[k] = mass / sum
			for s := m.groups[k]; s < m.groups[k+1]; s++ {
				m.finish[s] *= m.scale[k]
			}
		}
	}
}

func (m *Mix) isTrip(k int) bool { return int(m.states[m.groups[k]].node) < len(m.g.Copies) }

func (m *Mix) gather(s int32) (sum float64) {
	st := m.states[s]
	if st.node == m.g.Sink(st.fleet) {
		return 1
	}
	for _, o := range m.steps[st.first:m.states[s+1].first] {
		sum += o.weight * m.finish[o.to]
	}
	return sum
}

var Beta float64
var Omega = 1.0
func adjust(cover float64) float64 {
	r := 1/cover
	if Omega > 1 && r > 0.5 && r < 2 { return r * (1+ (Omega-1)*(r-1)*2/(r+1)) }
	return r
}

// finish includes the node's own scale; reach does not.
func (m *Mix) Sweep() (miss float64) {
	clear(m.reach)
	if m.V > 0 {
		sum := 0.0
		for s, st := range m.states[:len(m.states)-1] { if st.node == m.g.Source(st.fleet) { sum += m.start[st.fleet]*m.finish[s] } }
		for f := range m.start { m.start[f] *= m.V/sum }
	}
	for k := range len(m.groups) - 1 {
		a, b := m.groups[k], m.groups[k+1]
		if m.isTrip(k) {
			cover := 0.0
			for s := a; s < b; s++ {
				cover += m.reach[s] * m.finish[s]
			}
			if cover > 1e-200 {
				m.scale[k] *= adjust(cover)
			}
		} else if st := m.states[a]; st.node == m.g.Source(st.fleet) {
			f := st.fleet
			lim := min(1, float64(m.g.Room.Left(f))/(m.finish[a]*m.start[f]/m.limit[f]))
			m.start[f] *= lim / m.limit[f]
			m.limit[f] = lim
			m.reach[a] = m.start[f]
		}
		for s := a; s < b; s++ {
			r := m.reach[s] * m.scale[k]
			for _, o := range m.steps[m.states[s].first:m.states[s+1].first] {
				m.reach[o.to] += r * o.weight
			}
		}
	}
	for k := len(m.groups) - 2; k >= 0; k-- {
		a, b := m.groups[k], m.groups[k+1]
		cover := 0.0
		for s := a; s < b; s++ {
			m.finish[s] = m.gather(s) * m.scale[k]
			cover += m.reach[s] * m.finish[s]
		}
		if m.isTrip(k) && cover > 1e-200 {
			miss += math.Abs(cover - 1)
			r := adjust(cover)
			m.scale[k] *= r
			for s := a; s < b; s++ {
				m.finish[s] *= r
			}
		}
	}
	if Beta > 0 {
		for k := len(m.groups) - 2; k >= 0; k-- {
			x := m.scale[k]
			if m.prev[k] > 0 { r := min(1.3,max(1/1.3,x/m.prev[k])); d := Beta*(r-1)/(r+1); m.scale[k] *= (1+d)/(1-d) }
			m.prev[k] = x
			for s := m.groups[k]; s < m.groups[k+1]; s++ { m.finish[s] = m.gather(s) * m.scale[k] }
		}
	}
	return miss
}

// Sharpen rebases, prunes, and raises to a power.
func (m *Mix) Sharpen(power, reinforce, eps float64) {
	n := len(m.states) - 1
	mass := make([]float64, n+1)
	id := make([]int32, n+1)
	var states []state
	for s := range n {
		mass[s] = m.reach[s] * m.finish[s]
		id[s] = -1
		if st := m.states[s]; mass[s] > eps || int(st.node) >= len(m.g.Copies) && mass[s] > 0 {
			id[s] = int32(len(states))
			states = append(states, st)
		}
	}
	steps := m.steps[:0]
	var kept []float64
	for k := range len(m.groups) - 1 {
		for s := m.groups[k]; s < m.groups[k+1]; s++ {
			if id[s] < 0 {
				continue
			}
			st := m.states[s]
			states[id[s]].first = int32(len(steps))
			kept = append(kept, mass[s])
			bias := 1.0
			if m.isTrip(k) {
				bias = math.Pow(mass[s], reinforce)
			} else if st.node == m.g.Source(st.fleet) {
				m.start[st.fleet] = math.Pow(mass[s], power)
				m.limit[st.fleet] = max(1e-200,math.Pow(m.limit[st.fleet], power))
			}
			for _, o := range m.steps[st.first:m.states[s+1].first] {
				p := o.weight * m.scale[k] * m.finish[o.to] / m.finish[s]
				if id[o.to] >= 0 && (p*mass[s] > eps || m.g.Arcs[o.arc].Kind == network.Stay) {
					steps = append(steps, step{id[o.to], o.arc, bias * math.Pow(p, power)})
				}
			}
		}
	}
	m.states, m.steps = append(states, state{node: -1, first: int32(len(steps))}), steps
	m.group()
	copy(m.reach, kept)
	m.normalise()
}

func (m *Mix) Stats() (steps int, cost, vehicles, undecided float64) {
	for k := range len(m.groups) - 1 {
		best := 0.0
		for s := m.groups[k]; s < m.groups[k+1]; s++ {
			st := m.states[s]
			best = max(best, m.reach[s]*m.finish[s])
			if st.node == m.g.Source(st.fleet) { vehicles += m.reach[s]*m.finish[s] }
			for _, o := range m.steps[st.first:m.states[s+1].first] {
				cost += m.reach[s] * m.scale[k] * o.weight * m.finish[o.to] * network.Money(m.g.Arcs[o.arc].Cost)
			}
		}
		if m.isTrip(k) { undecided += 1 - best }
	}
	return len(m.steps), cost, vehicles, undecided
}

func (m *Mix) Homes() []int32 {
	homes, best := make([]int32, len(m.g.Trips)), make([]float64, len(m.g.Trips))
	for i := range homes { homes[i] = -1 }
	for s, st := range m.states[:len(m.states)-1] {
		if i := m.g.Nodes[st.node].Trip; i >= 0 && m.reach[s]*m.finish[s] > best[i] {
			homes[i], best[i] = st.fleet, m.reach[s]*m.finish[s]
		}
	}
	return homes
}
