package share

import "github.com/reblock/reblock/solver/internal/tuning"

// tiny is a weight too small to divide by.
const tiny = 1e-150

func (m *mix) from(s int32) []step { return m.steps[m.states[s].first:m.states[s+1].first] }

// forward recomputes reach, scaling each trip to be served once as it passes.
func (m *mix) forward() {
	clear(m.reach)
	reach := m.reach
	for k := range m.groups[:len(m.groups)-1] {
		current, end := &m.groups[k], m.groups[k+1].first
		switch current.kind {
		case trip:
			var cover float64
			for s := current.first; s < end; s++ {
				cover += reach[s] * m.finish[s]
			}
			if cover > tiny {
				current.scale /= cover
			}
		case source:
			reach[current.first] = m.release(current.first)
		default:
		}
		for s := current.first; s < end; s++ {
			weight := reach[s] * current.scale
			for _, o := range m.from(s) {
				reach[o.to] += weight * o.weight
			}
		}
	}
}

// release returns the weight of a vehicle at its source, held down so that the fleet fits its depot.
func (m *mix) release(source int32) float64 {
	f := m.states[source].fleet
	if free := m.start[f] / m.limit[f]; free*m.finish[source] > tiny {
		m.limit[f] = max(tiny, min(1, float64(m.graph.Room.Left(f))/(free*m.finish[source])))
		m.start[f] = free * m.limit[f]
	}
	return m.start[f]
}

// backward recomputes finish, scaling each trip again as it passes.
func (m *mix) backward() {
	for k := len(m.groups) - 2; k >= 0; k-- {
		cover := m.gather(k)
		if m.groups[k].kind == trip {
			m.rescale(k, cover)
		}
	}
}

// extrapolate carries each scale on in the direction it has been moving.
func (m *mix) extrapolate() {
	for k := len(m.groups) - 2; k >= 0; k-- {
		if current := &m.groups[k]; current.kind == trip {
			now := current.scale
			if current.before > 0 {
				const most = 0.13 // so that a scale that has jumped is not thrown further
				// (1+d)/(1-d) is close to (now/before) to the power of the momentum.
				d := tuning.ShareMomentum * max(-most, min(most, (now-current.before)/(now+current.before)))
				current.scale *= (1 + d) / (1 - d)
			}
			current.before = now
		}
		m.gather(k)
	}
}

// gather recomputes finish for one node, and returns how often it is passed in all.
func (m *mix) gather(k int) (cover float64) {
	current, finish := &m.groups[k], m.finish
	for s := current.first; s < m.groups[k+1].first; s++ {
		var sum float64
		if current.kind == sink {
			sum = 1
		}
		for _, o := range m.from(s) {
			sum += o.weight * finish[o.to]
		}
		finish[s] = sum * current.scale
		cover += m.reach[s] * finish[s]
	}
	return cover
}

func (m *mix) rescale(k int, cover float64) {
	if cover > tiny {
		factor := 1 / cover
		m.groups[k].scale *= factor
		for s := m.groups[k].first; s < m.groups[k+1].first; s++ {
			m.finish[s] *= factor
		}
	}
}
