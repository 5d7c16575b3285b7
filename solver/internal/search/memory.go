package search

import (
	"github.com/reblock/reblock/solver/internal/master"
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
	// ShiftDuals are the pooled master's dual values by node key, and Master is its basis.
	ShiftDuals, Master *network.Table
	// Duals are those of the relaxation over whole blocks, if the pooled one was
	// not enough, and Columns are the blocks that its master last used.
	Duals   *network.Table
	Columns []master.Column
	// Stateless says that Duals were found without telling the buses' states apart, so that their bound needs none.
	Stateless bool
	// Slack is how far above these bounds the last search that went all the way
	// ended, and Setting is that of its network.
	Slack   cost
	Setting network.Setting
	// Peak is the highest bound since then.
	Peak cost
	// Last is where the last search ended, if it was not cut short.
	Last Outcome
}

// Outcome is enough of a result to tell that an edit has not touched it.
type Outcome struct {
	Objective, Pooled, Bound cost
	Unserved                 int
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

func (m *Memory) shiftDuals(g *network.View) []cost {
	if m.ShiftDuals == nil {
		return nil
	}
	duals := make([]cost, len(g.Copies))
	for c := range duals {
		duals[c] = m.ShiftDuals.Get(g.CopyKey(int32(c)), 0)
	}
	return duals
}

func (m *Memory) keepShiftDuals(v *network.View, duals []cost) {
	m.ShiftDuals = network.NewTable(len(duals))
	for c, dual := range duals {
		if dual > 0 {
			m.ShiftDuals.Set(v.CopyKey(int32(c)), dual)
		}
	}
}

// Starts returns the memory's three starts.
func (m *Memory) Starts() []*Start { return []*Start{&m.Bound, &m.Fixed, &m.Moving} }

// Size estimates the bytes that the memory holds.
func (m *Memory) Size() int {
	const link, entry, call = 24, 48, 8
	size := entry * (m.ShiftDuals.Len() + m.Master.Len() + m.Duals.Len())
	for _, c := range m.Columns {
		size += entry + call*len(c.Calls)
	}
	for _, start := range m.Starts() {
		size += link * cap(start.Pool)
		if start.Solution != nil {
			size += entry * (start.Solution.Flows.Len() + start.Solution.Potentials.Len())
		}
	}
	return size
}
