package scaling

import (
	"math"

	"github.com/reblock/reblock/solver/internal/graph"
)

// tiny is a weight too small to divide by.
const tiny = 1e-200

// restart sets every multiplier to one, for layers that have just been drawn at the given prices of copies.
func (m *Mix) restart(prices []float64) {
	g := m.Graph
	m.drawn = append(m.drawn[:0], m.Duals...)
	for row := range m.multiplier {
		m.multiplier[row] = 1
	}
	for _, i := range g.Problem.Trips {
		first, end := g.Span(i)
		least := math.Inf(1)
		for c := first; c < end; c++ {
			m.copies[c], least = copyRow{scale: 1, applied: [2]float64{1, 1}}, min(least, prices[c])
		}
		m.trips[i].leftOut = m.weightOf(float64(g.Problem.Net.Unserved) + least)
	}
	for k := range m.moments {
		m.moments[k].applied = 1
	}
	m.relist()
}

// relist finds the copies that have states, and the rows that the sweeps can change.
func (m *Mix) relist() {
	g, states := m.Graph, m.layers.states
	m.reach, m.finish = resized(m.reach, len(states)), resized(m.finish, len(states))
	live := make([]bool, len(g.Copies))
	for _, s := range states {
		if s.copy != none {
			live[s.copy] = true
		}
	}
	m.moving = append(m.moving[:0], g.Problem.Trips...)
	for _, i := range g.Problem.Trips {
		t := &m.trips[i]
		t.live = t.live[:0]
		first, end := g.Span(i)
		for c := first; c < end; c++ {
			if live[c] {
				t.live = append(t.live, c)
			}
		}
		for _, own := range m.membersOf(i) {
			for _, c := range t.live {
				m.moving = append(m.moving, own.row+c-first)
			}
		}
	}
	for row := g.Rows.Fleets; row < g.Rows.Terms; row++ {
		m.moving = append(m.moving, row)
	}
	for k := range int32(len(m.moments)) {
		m.moving = append(m.moving, g.Rows.Moments+k)
	}
	m.listTimedSteps()
	m.weighTerms()
	m.accelerator.reset(len(m.moving))
	// A sweep that changes nothing gives each copy a weight, which a trip with several gates needs.
	m.backward(false)
	m.forward(false)
}

// forward works out reach. If scale is set it scales each trip as it passes, and returns their mean error.
func (m *Mix) forward(scale bool) (off float64) {
	l, reach := &m.layers, m.reach
	clear(reach)
	if scale && m.roots == 1 {
		off = m.fitRoom()
	}
	for f, source := range l.sources {
		if source != none {
			reach[source] = m.startScale(int32(f))
		}
	}
	done := int32(0)
	for k := range l.gates {
		own := &l.gates[k]
		push(l.steps[done:own.steps], reach)
		done = own.steps
		off += m.pass(own, reach, m.finish, graph.Forward, scale)
	}
	push(l.steps[done:], reach)
	m.Work += m.Steps() + len(l.states)
	m.Sweeps++
	if scale && m.roots == 1 {
		off += m.fitDeadlines()
	}
	return off / float64(max(1, len(l.gates)))
}

// backward is forward's mirror, for finish.
func (m *Mix) backward(scale bool) {
	l, finish := &m.layers, m.finish
	clear(finish)
	for f, sink := range l.sinks {
		if sink != none {
			finish[sink] = l.ends[f]
		}
	}
	done := int32(len(l.steps))
	for k := len(l.gates) - 1; k >= 0; k-- {
		own := &l.gates[k]
		pull(l.steps[own.steps:done], finish)
		done = own.steps
		if scale {
			m.pass(own, finish, m.reach, graph.Backward, true)
		} else {
			m.apply(own, finish, graph.Backward)
		}
	}
	pull(l.steps[:done], finish)
	m.Work += m.Steps() + len(l.states)
	m.Sweeps++
}

// push carries weights forward over whole batches of steps.
func push(steps []step, reach []float64) {
	for ; len(steps) >= batchSize; steps = steps[batchSize:] {
		b := (*batch)(steps)
		reach[b[0].head] += (reach[b[0].tail]*float64(b[0].weight) + reach[b[1].tail]*float64(b[1].weight)) +
			(reach[b[2].tail]*float64(b[2].weight) + reach[b[3].tail]*float64(b[3].weight))
	}
}

// pull is push's mirror.
func pull(steps []step, finish []float64) {
	for end := len(steps); end >= batchSize; end -= batchSize {
		b := (*batch)(steps[end-batchSize : end])
		onward := finish[b[0].head]
		finish[b[0].tail] += onward * float64(b[0].weight)
		// A dive leaves most states one step. Its padding would wait for the same sum three times.
		if b[1].weight == 0 {
			continue
		}
		finish[b[1].tail] += onward * float64(b[1].weight)
		finish[b[2].tail] += onward * float64(b[2].weight)
		finish[b[3].tail] += onward * float64(b[3].weight)
	}
}

// pass weighs a gate's copies, scales its trip if asked, and takes the sweep through it.
func (m *Mix) pass(own *gate, fresh, other []float64, direction int, scale bool) (off float64) {
	if own.first == own.end {
		return 0
	}
	t := &m.trips[own.trip]
	fresh, other = fresh[own.first:own.end], other[own.first:own.end]
	if len(t.live) == 1 {
		var weight float64
		for s := range fresh {
			weight += fresh[s] * other[s]
		}
		c := &m.copies[t.live[0]]
		c.weight = weight / c.applied[1-direction]
		if scale {
			off = m.serveOnce(own.trip, c.weight*c.scale)
		}
		for s := range fresh {
			fresh[s] *= c.scale
		}
		c.applied[direction] = c.scale
		return off
	}
	m.follow(own.trip, direction)
	states := m.layers.states[own.first:own.end]
	for _, s := range states {
		m.copies[s.copy].weight = 0
	}
	for k, s := range states {
		c := &m.copies[s.copy]
		c.weight += fresh[k] * other[k] / c.applied[1-direction]
	}
	if scale {
		off = m.agree(own.trip)
		var served float64
		for _, c := range t.live {
			served += m.copies[c].weight * m.copies[c].scale
		}
		off += m.serveOnce(own.trip, served)
	}
	for k, s := range states {
		c := &m.copies[s.copy]
		fresh[k] *= c.scale
		c.applied[direction] = c.scale
	}
	return off
}

// apply takes a sweep through a gate.
func (m *Mix) apply(own *gate, fresh []float64, direction int) {
	m.follow(own.trip, direction)
	fresh = fresh[own.first:own.end]
	for k, s := range m.layers.states[own.first:own.end] {
		c := &m.copies[s.copy]
		fresh[k] *= c.scale
		c.applied[direction] = c.scale
	}
}

// serveOnce scales a trip that is served so many times, a part of the way. It returns the error that it had.
func (m *Mix) serveOnce(trip int32, served float64) (off float64) {
	t := &m.trips[trip]
	if !(served > tiny && served < 1/tiny) { // no scale would help
		return distance(0)
	}
	served += t.leftOut * m.multiplier[trip]
	excess := served
	for range m.roots {
		excess = math.Sqrt(excess)
	}
	factor := bounded(m.multiplier[trip]/excess) / m.multiplier[trip]
	m.multiplier[trip] *= factor
	for _, c := range t.live {
		m.copies[c].scale *= factor
	}
	return distance(served)
}

// distance is close to the size of a ratio's logarithm where that is small, and at most 2.
func distance(ratio float64) float64 { return math.Abs(2 - 4/(ratio+1)) }

// bounded keeps a multiplier where a path's product of them stays in range.
func bounded(multiplier float64) float64 {
	const most = 1e30
	if multiplier > most {
		return most
	} else if multiplier > 1/most {
		return multiplier
	}
	return 1 / most
}

func (m *Mix) startScale(fleet int32) float64 {
	rows := &m.Graph.Rows
	return m.multiplier[rows.Fleets+fleet] * m.multiplier[rows.Depots+m.Graph.Problem.Net.Fleets[fleet].Depot]
}

// fitRoom scales the fleets and the depots to their room.
func (m *Mix) fitRoom() (off float64) {
	g, n := m.Graph, m.Graph.Problem.Net
	buses := func(counts func(fleet int) bool) (sum float64) {
		for f, source := range m.layers.sources {
			if source != none && counts(f) {
				sum += m.startScale(int32(f)) * m.finish[source]
			}
		}
		return sum
	}
	fit := func(row int32, have, want float64) {
		if have > tiny {
			// At this multiplier the dual value is zero, which it must not pass.
			fitted := bounded(min(m.multiplier[row]*want/have, m.weightOf(m.drawn[row])))
			off += distance(fitted/m.multiplier[row]) * min(have, want)
			m.multiplier[row] = fitted
		}
	}
	for f, fleet := range n.Fleets[:len(g.Sources)] {
		// A fleet with all of its depot's room needs no row of its own.
		if room := g.Room.Fleet[f]; room < g.Room.Depot[fleet.Depot] || m.drawn[int(g.Rows.Fleets)+f] < 0 {
			fit(g.Rows.Fleets+int32(f), buses(func(other int) bool { return other == f }), float64(room))
		}
	}
	for d, room := range g.Room.Depot {
		fit(g.Rows.Depots+int32(d), buses(func(f int) bool { return n.Fleets[f].Depot == int32(d) }), float64(room))
	}
	return off
}
