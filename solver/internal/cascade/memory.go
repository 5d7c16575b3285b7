package cascade

import (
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
	Tolls, Master *network.Table
	// Slack is how far above the pooled bound the last search that went all the way ended.
	Slack cost
	// Last is where the last search ended, if it was not cut short.
	Last Outcome
}

// Outcome is enough of a result to tell that an edit has not touched it.
type Outcome struct {
	Objective, Pooled cost
	Unserved          int
}

// Start is a pool of columns and the solution over them.
type Start struct {
	Pool     []network.Link
	Solution *pooled.Solution
	// plan stands in for a missing Solution. It is valid, and is never stored.
	plan *network.Plan
}

func remember(r *pooled.Relaxation) Start { return Start{Pool: r.Pool(), Solution: r.Solution()} }

// with returns the start with more links in its pool.
func (s Start) with(links []network.Link) Start {
	if len(s.Pool) > 0 {
		s.Pool = append(s.Pool[:len(s.Pool):len(s.Pool)], links...)
	}
	return s
}

// or returns the start with a plan to fall back on.
func (s Start) or(p *network.Plan) Start {
	s.plan = p
	return s
}

func (m *Memory) tolls(g *network.View) []cost {
	if m.Tolls == nil {
		return nil
	}
	tolls := make([]cost, len(g.Copies))
	for c := range tolls {
		tolls[c] = m.Tolls.Get(g.CopyKey(int32(c)), 0)
	}
	return tolls
}

func (m *Memory) keepTolls(v *network.View, tolls []cost) {
	m.Tolls = network.NewTable(len(tolls))
	for c, toll := range tolls {
		if toll > 0 {
			m.Tolls.Set(v.CopyKey(int32(c)), toll)
		}
	}
}

// Starts returns the memory's three starts.
func (m *Memory) Starts() []*Start { return []*Start{&m.Bound, &m.Fixed, &m.Moving} }

// Size estimates the bytes that the memory holds.
func (m *Memory) Size() int {
	const link, entry = 24, 48
	size := entry * (m.Tolls.Len() + m.Master.Len())
	for _, start := range m.Starts() {
		if size += link * cap(start.Pool); start.Solution != nil {
			size += entry * (start.Solution.Flows.Len() + start.Solution.Potentials.Len())
		}
	}
	return size
}
