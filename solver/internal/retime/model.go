package retime

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
)

// writer gathers the model by rows, and hands it to HiGHS by columns.
type writer struct {
	problem *problem
	lp      *highs.Model
	// first is, by slot, the column of a free trip's first step, or None.
	first   []int32
	costs   []cost
	entries [][]highs.Entry
	mixed   bool
}

// write builds the model and returns first.
func (q *problem) write(lp *highs.Model, free []int32) []int32 {
	w := &writer{problem: q, lp: lp, first: slices.Repeat([]int32{network.None}, len(q.net.Trips))}
	for _, i := range free {
		w.first[i] = int32(len(w.costs))
		for k := range q.net.Details[i].Shifts[1:] {
			step := w.column(0)
			if k > 0 {
				w.atMost(step, step-1)
			}
		}
		// Where shifts tie, the extra tick keeps the trip nearest its planned time.
		w.charge(i, func(s int32) cost { return q.own(i, s) + cost(max(s, -s)) })
	}
	steps := len(w.costs)
	for _, l := range q.links {
		w.link(l)
	}
	for k := range q.net.Terms {
		w.term(&q.net.Terms[k])
	}
	for column, c := range w.costs {
		lp.Column(network.Money(c), 0, 1, w.entries[column]...)
		if w.mixed && column < steps {
			lp.Integer(int32(column))
		}
	}
	return w.first
}

func (w *writer) column(c cost) int32 {
	w.costs, w.entries = append(w.costs, c), append(w.entries, nil)
	return int32(len(w.costs) - 1)
}

func (w *writer) put(row, column int32, value float64) {
	w.entries[column] = append(w.entries[column], highs.Entry{Row: row, Value: value})
}

func (w *writer) isFree(trip int32) bool {
	return trip != network.None && w.first[trip] != network.None
}

// choices are the shifts that a trip has in this model.
func (w *writer) choices(trip int32) []int32 {
	switch {
	case trip == network.None:
		return []int32{0}
	case w.isFree(trip):
		return w.problem.net.Details[trip].Shifts
	}
	return w.problem.shift[trip : trip+1]
}

// Steps that are no column.
const (
	always = -1
	never  = -2
)

// step is the column that says a trip's shift is at least some value.
func (w *writer) step(trip, atLeast int32) int32 {
	choices := w.choices(trip)
	switch k, _ := slices.BinarySearch(choices, atLeast); k {
	case 0:
		return always
	case len(choices):
		return never
	default:
		return w.first[trip] + int32(k) - 1
	}
}

// difference adds a row that holds step a, less step b, between two values.
func (w *writer) difference(a, b int32, low, high float64) int32 {
	if a == always {
		low, high = low-1, high-1
	}
	if b == always {
		low, high = low+1, high+1
	}
	row := w.lp.Row(low, high)
	if a >= 0 {
		w.put(row, a, 1)
	}
	if b >= 0 {
		w.put(row, b, -1)
	}
	return row
}

func (w *writer) atMost(a, b int32) {
	if a != never && b != always {
		w.difference(a, b, -highs.Infinity, 0)
	}
}

// charge adds a cost that depends on one trip's shift.
func (w *writer) charge(trip int32, price func(shift int32) cost) {
	choices := w.choices(trip)
	for k := 1; k < len(choices); k++ {
		w.costs[w.first[trip]+int32(k)-1] += price(choices[k]) - price(choices[k-1])
	}
}

func (w *writer) link(l link) {
	for _, s := range w.choices(l.from) {
		w.atMost(w.step(l.from, s), w.step(l.to, s+l.need))
	}
}

func (w *writer) term(t *network.Term) {
	as, bs := w.choices(t.A), w.choices(t.B)
	switch {
	case !w.isFree(t.A):
		w.charge(t.B, func(s int32) cost { return t.Cost(s - as[0]) })
	case !w.isFree(t.B):
		w.charge(t.A, func(s int32) cost { return t.Cost(bs[0] - s) })
	case t.Transfer == nil:
		w.headway(t, as, bs)
	default:
		w.transfer(t, as, bs)
	}
}

// headway pays for each stretch of time that one shift reaches and the other does not.
func (w *writer) headway(t *network.Term, as, bs []int32) {
	marks := slices.Clone(as)
	for _, s := range bs {
		marks = append(marks, s+t.Excess)
	}
	slices.Sort(marks)
	marks = slices.Compact(marks)
	for k := 1; k < len(marks); k++ {
		row := w.difference(w.step(t.A, marks[k]), w.step(t.B, marks[k]-t.Excess), 0, 0)
		for _, sign := range []float64{1, -1} {
			w.put(row, w.column(t.Rate*cost(marks[k]-marks[k-1])), sign)
		}
	}
}

// transfer has a column for each pair of shifts, which add up to each trip's choice.
func (w *writer) transfer(t *network.Term, as, bs []int32) {
	w.mixed = true
	rows := func(trip int32, choices []int32) (rows []int32) {
		for _, s := range choices {
			rows = append(rows, w.difference(w.step(trip, s), w.step(trip, s+1), 0, 0))
		}
		return rows
	}
	rowsA, rowsB := rows(t.A, as), rows(t.B, bs)
	for a, rowA := range rowsA {
		for b, rowB := range rowsB {
			pair := w.column(t.Cost(bs[b] - as[a]))
			w.put(rowA, pair, -1)
			w.put(rowB, pair, -1)
		}
	}
}
