package highs

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
)

// Infinity is a bound that does not bind.
const Infinity = 1e30

// Errors of [Model.Solve], besides the context's.
var (
	ErrInfeasible = errors.New("the model is infeasible")
	ErrWorkLimit  = errors.New("the model's allowance of pivots is used up")
)

// Status is a column's or a row's place in a basis.
type Status int32

// The statuses that the solver uses.
const (
	AtLower Status = 0
	Basic   Status = 1
	AtUpper Status = 2
)

// Entry is a coefficient of a column.
type Entry struct {
	Row   int32
	Value float64
}

// Model is a linear or mixed-integer program to minimise. Rows and columns may
// be added between solves, and each solve starts from the basis of the last.
type Model struct {
	// Values, Duals and Objective describe the last solution.
	Values, Duals []float64
	Objective     float64
	// Proven says that the solution is optimal, and not only the best when the nodes ran out.
	Proven bool
	// CutOff says that the last solve stopped at the option objective_bound, so only its Duals count.
	CutOff bool
	// Pivots counts the simplex iterations so far. Unlike time it is the same
	// in every run, and MaxPivots, if set, limits it.
	Pivots, MaxPivots int

	ctx           context.Context //nolint:containedctx // a model lives for one call of With
	c             *api
	h             handle
	rows, columns int32
	failed        error

	// What has not been passed to HiGHS yet.
	rowLower, rowUpper        []float64
	cost, lower, upper, value []float64
	starts, index, integers   []int32
	bounds                    map[int32][2]float64
}

func newModel(ctx context.Context, c *api, h handle) *Model {
	m := &Model{ctx: ctx, c: c, h: h, bounds: map[int32][2]float64{}}
	m.check("to reset its options", c.resetOptions(h))
	m.Set("output_flag", "false")
	m.Set("threads", "1")
	m.Set("mip_rel_gap", "0")
	return m
}

// check remembers the first failure, for Solve or With to report.
func (m *Model) check(what string, status int32) {
	if status < 0 && m.failed == nil {
		m.failed = fmt.Errorf("HiGHS refused %s", what)
	}
}

// Set changes one of HiGHS's options.
func (m *Model) Set(option, value string) { m.check(option, m.c.setOption(m.h, option, value)) }

// Row adds a constraint, which later columns fill in.
func (m *Model) Row(lower, upper float64) int32 {
	m.rowLower, m.rowUpper, m.rows = append(m.rowLower, lower), append(m.rowUpper, upper), m.rows+1
	return m.rows - 1
}

// Column adds a variable.
func (m *Model) Column(cost, lower, upper float64, entries ...Entry) int32 {
	m.cost, m.lower, m.upper = append(m.cost, cost), append(m.lower, lower), append(m.upper, upper)
	m.starts, m.columns = append(m.starts, int32(len(m.index))), m.columns+1
	for _, e := range entries {
		m.index, m.value = append(m.index, e.Row), append(m.value, e.Value)
	}
	return m.columns - 1
}

// Delete removes some columns, given in rising order. The others close up.
func (m *Model) Delete(columns []int32) {
	m.flush()
	m.check("to delete columns", m.c.deleteCols(m.h, int32(len(columns)), columns))
	m.columns -= int32(len(columns))
}

// Integer makes a variable whole.
func (m *Model) Integer(column int32) { m.integers = append(m.integers, column) }

// SetBounds changes a variable's bounds.
func (m *Model) SetBounds(column int32, lower, upper float64) {
	m.bounds[column] = [2]float64{lower, upper}
}

// SetCost changes a variable's cost.
func (m *Model) SetCost(column int32, cost float64) {
	m.flush()
	m.check("a cost", m.c.setCost(m.h, column, cost))
}

// SetRow changes a constraint's bounds.
func (m *Model) SetRow(row int32, lower, upper float64) {
	m.flush()
	m.check("a row's bounds", m.c.setRowBounds(m.h, row, lower, upper))
}

// Basis holds the status of columns and rows.
type Basis struct{ Columns, Rows []Status }

// SetBasis proposes where to start. Columns that it lacks are at their lower
// bounds, and rows that it lacks are basic. HiGHS completes or trims it as needed.
func (m *Model) SetBasis(b Basis) {
	m.flush()
	columns, rows := make([]Status, m.columns), slices.Repeat([]Status{Basic}, int(m.rows))
	copy(columns, b.Columns)
	copy(rows, b.Rows)
	m.c.setBasis(m.h, columns, rows) // a refusal only means a cold start
}

// Basis returns that of the last solution.
func (m *Model) Basis() Basis {
	m.flush()
	b := Basis{make([]Status, m.columns), make([]Status, m.rows)}
	m.check("to give its basis", m.c.getBasis(m.h, b.Columns, b.Rows))
	return b
}

// Probe takes a few pivots of the dual simplex method towards the optimum, and
// returns the objective reached. It leaves the last solution as it was, but not the basis.
// The value is an estimate, and no bound may rest on it.
func (m *Model) Probe(pivots int) float64 {
	m.flush()
	if m.run(pivots) == infeasible {
		return Infinity
	}
	return m.c.objective(m.h)
}

func (m *Model) flush() {
	if n := len(m.rowLower); n > 0 {
		m.check("rows", m.c.addRows(m.h, int32(n), m.rowLower, m.rowUpper, 0, nil, nil, nil))
		m.rowLower, m.rowUpper = m.rowLower[:0], m.rowUpper[:0]
	}
	if n := len(m.cost); n > 0 {
		m.check("columns", m.c.addCols(m.h, int32(n), m.cost, m.lower, m.upper, int32(len(m.index)), m.starts, m.index, m.value))
		m.cost, m.lower, m.upper, m.starts, m.index, m.value = m.cost[:0], m.lower[:0], m.upper[:0], m.starts[:0], m.index[:0], m.value[:0]
	}
	if n := len(m.integers); n > 0 {
		m.check("integer columns", m.c.setIntegrality(m.h, int32(n), m.integers, slices.Repeat([]int32{1}, n)))
		m.integers = nil
	}
	if n := len(m.bounds); n > 0 {
		set, lower, upper := make([]int32, 0, n), make([]float64, n), make([]float64, n)
		for column := range m.bounds {
			set = append(set, column)
		}
		slices.Sort(set)
		for k, column := range set {
			lower[k], upper[k] = m.bounds[column][0], m.bounds[column][1]
		}
		m.check("bounds", m.c.setColumnBounds(m.h, int32(n), set, lower, upper))
		clear(m.bounds)
	}
}

// HiGHS's model statuses.
const (
	empty          = 6
	optimal        = 7
	infeasible     = 8
	pastBound      = 11
	timeLimit      = 13
	iterationLimit = 14
	solutionLimit  = 16
	interrupted    = 17
)

// Solve finds the optimum. A mixed-integer model that reaches its
// mip_max_nodes gives the best solution it has.
func (m *Model) Solve() error {
	m.flush()
	if m.failed != nil {
		return m.failed
	}
	allowed := math.MaxInt32
	if m.MaxPivots > 0 {
		allowed = max(0, m.MaxPivots-m.Pivots)
	}
	status := m.run(allowed)
	if !slices.Contains([]int32{empty, optimal, infeasible, pastBound, timeLimit, iterationLimit, solutionLimit, interrupted}, status) {
		m.c.clearSolver(m.h) // a hot start can fail where a cold one does not
		status = m.run(allowed)
	}
	const feasibleSolution = 2
	switch {
	case status == interrupted || status == timeLimit:
		<-m.ctx.Done()
		return m.ctx.Err()
	case status == infeasible:
		return ErrInfeasible
	case status == iterationLimit || status == solutionLimit && m.info("primal_solution_status") != feasibleSolution:
		return ErrWorkLimit
	case status != optimal && status != empty && status != pastBound && status != solutionLimit:
		return fmt.Errorf("HiGHS ended with model status %d", status)
	}
	m.Values, m.Duals = slices.Grow(m.Values[:0], int(m.columns))[:m.columns], slices.Grow(m.Duals[:0], int(m.rows))[:m.rows]
	m.check("to give its solution", m.c.getSolution(m.h, m.Values, nil, nil, m.Duals))
	m.Objective, m.CutOff, m.Proven = m.c.objective(m.h), status == pastBound, status == optimal
	return m.failed
}

func (m *Model) run(pivots int) int32 {
	if m.ctx.Err() != nil {
		return interrupted
	}
	if deadline, ok := m.ctx.Deadline(); ok { // presolve does not ask whether to stop
		m.c.zeroClocks(m.h)
		m.Set("time_limit", strconv.FormatFloat(max(0, time.Until(deadline).Seconds()), 'f', 6, 64))
	}
	m.Set("simplex_iteration_limit", strconv.Itoa(pivots))
	m.c.run(m.h) // the model's status says more than this call's
	m.Pivots += max(0, int(m.info("simplex_iteration_count")))
	return m.c.status(m.h)
}

func (m *Model) info(name string) (value int32) {
	m.check(name, m.c.getInfo(m.h, name, &value))
	return value
}
