package cascade

import (
	"github.com/reblock/reblock/solver/internal/colgen"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
)

// Memory is what one solve leaves for the next. All of it is a guess that the
// next solve confirms, so a stale or lost memory costs time and nothing else.
// Its parts are replaced and never changed, so copies may share them.
type Memory struct {
	// Bound starts the relaxation that proves the bound. Fixed and Moving start
	// those that repair the published blocks, at their shifts and with any.
	Bound, Fixed, Moving Start
	// Tolls are the pooled master's dual values by node key, and Master is its basis.
	Tolls  map[uint64]cost
	Master colgen.Basis
	// Slack is the gap at which the last search that went all the way ended, and
	// Unserved the trips that the last search left out.
	Slack    cost
	Unserved int
}

// Start is a pool of columns and the solution over them.
type Start struct {
	Pool  []network.Link
	Solution *pooled.Solution
}

func remember(r *pooled.Relaxation) Start { return Start{r.Pool(), r.Solution()} }

// with returns the start with more links in its pool.
func (s Start) with(links []network.Link) Start {
	if len(s.Pool) > 0 {
		s.Pool = append(s.Pool[:len(s.Pool):len(s.Pool)], links...)
	}
	return s
}

func (m *Memory) tolls(g *network.View) []cost {
	if len(m.Tolls) == 0 {
		return nil
	}
	tolls := make([]cost, len(g.Copies))
	for c := range tolls {
		tolls[c] = m.Tolls[g.CopyKey(int32(c))]
	}
	return tolls
}

func (m *Memory) keepTolls(v *network.View, tolls []cost) {
	m.Tolls = map[uint64]cost{}
	for c, toll := range tolls {
		if toll > 0 {
			m.Tolls[v.CopyKey(int32(c))] = toll
		}
	}
}

// Starts returns the memory's three starts.
func (m *Memory) Starts() []*Start { return []*Start{&m.Bound, &m.Fixed, &m.Moving} }

// Size estimates the bytes that the memory holds.
func (m *Memory) Size() int {
	const link, entry = 24, 32
	size := entry * (len(m.Tolls) + len(m.Master))
	for _, start := range m.Starts() {
		if size += link * cap(start.Pool); start.Solution != nil {
			size += entry * (len(start.Solution.Flows) + len(start.Solution.Potentials))
		}
	}
	return size
}
