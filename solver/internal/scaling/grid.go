package scaling

import (
	"context"
	"math"
	"math/bits"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/rule"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// grid says how finely one book's gauges are told apart. States multiply with
// each gauge's levels, so the levels go to the gauges that are worth most.
type grid struct {
	book *rule.Book
	// By gauge:
	levels  [rule.Gauges]int
	perUnit [rule.Gauges]int64 // levels, with 32 bits after the point
	spent   [rule.Gauges]bool
	// worth is what a whole span of the gauge is worth to the average bus.
	worth [rule.Gauges]float64
}

func (m *Mix) gridOf(book *rule.Book) *grid {
	for _, g := range m.grids {
		if g.book == book {
			return g
		}
	}
	return nil
}

func newGrid(book *rule.Book) *grid {
	g := &grid{book: book}
	for r, own := range book.Rules {
		g.spent[r] = own.Spent()
		if r != book.SetAtStart() { // the moments stand for that one
			g.set(r, tuning.FirstLevels)
		}
	}
	return g
}

func (g *grid) set(r, levels int) {
	g.levels[r], g.perUnit[r] = levels, int64(min(1, float64(levels)/float64(g.book.Rules[r].Span()+1))*(1<<32))
}

// Stateless reports whether the mix tells no states apart.
func (m *Mix) Stateless() bool {
	return !m.hasLevels() && !slices.ContainsFunc(m.grids, func(g *grid) bool { return g.book.CountsLines() })
}

func (m *Mix) hasLevels() bool {
	return slices.ContainsFunc(m.grids, func(g *grid) bool { return g.levels != [rule.Gauges]int{} })
}

// Worth is about what a whole span of an amount is worth to a bus.
func (m *Mix) Worth(a graph.Amount) float64 { return m.gridOf(a.Book).worth[a.Gauge] }

// copyGrids takes over another mix's levels, on any graph of the same network.
func (m *Mix) copyGrids(from *Mix) {
	for f, source := range m.Graph.Sources {
		other := from.gridOf(from.Graph.Nodes[from.Graph.Sources[f%len(from.Graph.Sources)]].Book)
		own := m.gridOf(m.Graph.Nodes[source].Book)
		own.worth = other.worth
		for r := range own.book.Rules {
			own.set(r, other.levels[r])
		}
	}
}

// measureGrids works out what each gauge is worth, from how the cost of the rest
// of the day falls with it among the states of one node. The layers must be as drawn.
func (m *Mix) measureGrids() {
	e, g := &m.expander, m.Graph
	if g.Enough[0] == nil {
		return
	}
	buses := map[*grid]float64{}
	for _, own := range m.grids {
		own.worth = [rule.Gauges]float64{}
	}
	for k := 0; k < len(g.Gates); k += tuning.GridSample {
		for v := g.Gates[k].First; v < g.Gates[k].End; v++ {
			own := m.gridOf(g.Nodes[v].Book)
			for _, span := range e.spans[v*e.fleets:][:e.fleets] {
				buses[own] += m.measureNode(own, span[0], span[1])
			}
		}
	}
	for _, own := range m.grids {
		for r := range own.book.Rules {
			own.worth[r] /= buses[own] + tiny
		}
	}
}

// measureNode adds some states' evidence to a grid's worths, and returns their buses.
func (m *Mix) measureNode(g *grid, first, end int32) (buses float64) {
	e := &m.expander
	toGo := func(s int32) float64 { return -m.Temperature*math.Log(m.finish[s]) - e.values[s] }
	for s := first; s < end; s++ {
		share := m.share(s)
		if !(share > tuning.GridShare) {
			continue
		}
		buses += share
		for r, own := range g.book.Rules {
			// Compare it with the state that has the next more of this gauge, and least differs in the others.
			nearest, least := int32(none), math.Inf(1)
			for other := first; other < end; other++ {
				a, b := &e.carried[s], &e.carried[other]
				if b.Gauge[r] <= a.Gauge[r] || m.finish[other] <= 0 || a.Lines != b.Lines {
					continue
				}
				var apart float64
				for k := range g.book.Rules {
					levels := math.Abs(float64(b.Gauge[k]-a.Gauge[k])) * float64(g.perUnit[k]) / (1 << 32)
					if k == r {
						levels = math.Abs(levels-1) / 4
					}
					apart += levels
				}
				if apart < least {
					nearest, least = other, apart
				}
			}
			if nearest != none {
				spans := max(float64(e.carried[nearest].Gauge[r]-e.carried[s].Gauge[r])/float64(own.Span()+1), 1/float64(g.levels[r]+1))
				g.worth[r] += share * max(0, toGo(s)-toGo(nearest)) / spans
			}
		}
	}
	return buses
}

// chooseLevels refines the grids while the mix is hot. Later that would move the dual values too far.
func (m *Mix) chooseLevels(ctx context.Context) error {
	if m.Graph.Enough[0] == nil {
		return nil
	}
	blur := m.blur()
	for round := 0; ; round++ {
		if err := m.expand(ctx); err != nil {
			return err
		}
		m.easeIn()
		m.converge(ctx, tuning.RoughError, tuning.SettleRounds, math.Inf(1))
		m.absorb()
		m.measureGrids()
		if round == 0 && m.ignoreWorthless(blur) {
			continue
		}
		if !m.refine(blur, tuning.Doublings) {
			return nil
		}
	}
}

// blur is the most that one level of a gauge should be worth.
func (m *Mix) blur() float64 { return tuning.Blur * float64(m.Graph.Problem.Net.CheapestVehicle()) }

// Refined measures the gauges again. The hottest mix has so many buses that a limit on an amount may only
// bind later, and with too few levels the mix would then not settle. If so, it returns a new mix with more, and otherwise nil.
func (m *Mix) Refined(ctx context.Context) (*Mix, error) {
	if !slices.ContainsFunc(m.grids, func(g *grid) bool { return slices.Contains(g.spent[:], true) }) {
		return nil, nil
	}
	trial := m.Fork()
	if err := trial.expand(ctx); err != nil {
		return nil, err
	}
	trial.measureGrids()
	blurred := func(g *grid) bool {
		for r, worth := range g.worth {
			if g.spent[r] && worth > tuning.TooBlurred*m.blur()*float64(g.levels[r]) {
				return true
			}
		}
		return false
	}
	if !slices.ContainsFunc(trial.grids, blurred) || !trial.refine(m.blur(), bits.Len(tuning.MostLevels)) {
		return nil, nil
	}
	finer := New(m.Graph, nil)
	finer.copyGrids(trial)
	return finer, nil
}

// ignoreWorthless stops telling apart the levels of any gauge whose whole span is worth less than some cost.
func (m *Mix) ignoreWorthless(least float64) (some bool) {
	for _, g := range m.grids {
		for r := range g.book.Rules {
			if g.worth[r] < least && !g.spent[r] {
				g.set(r, 0)
				some = true
			}
		}
	}
	return some
}

// refine doubles the levels of the gauges of which one level is worth most, as
// far as the budget allows, and while that is more than some cost.
func (m *Mix) refine(enough float64, doublings int) (finer bool) {
	steps := float64(m.expander.tried)
	for range doublings {
		var finest *grid
		gauge, most := 0, enough
		for _, g := range m.grids {
			for r := range g.book.Rules {
				blur := g.worth[r] / float64(g.levels[r])
				if blur > most && g.levels[r] > 0 && g.levels[r] < tuning.MostLevels {
					finest, gauge, most = g, r, blur
				}
			}
		}
		steps *= tuning.DoublingGrowth
		if finest == nil || steps > float64(m.Budget) {
			break
		}
		finest.set(gauge, 2*finest.levels[gauge])
		finer = true
	}
	return finer
}

// MaySharpen reports whether there is room for a deadline that was not worth following while the mix was hot.
func (m *Mix) MaySharpen() bool {
	return m.lateLevels(float64(m.mostSteps)) > 1 && slices.ContainsFunc(m.grids, func(g *grid) bool { return len(g.ignored()) > 0 })
}

// lateLevels is how many a further gauge may have, where there are so many steps without it.
func (m *Mix) lateLevels(steps float64) int {
	return int(min(tuning.LateLevels, float64(m.Budget)/steps))
}

// ignored lists the gauges that have no levels, and that no moments stand for.
func (g *grid) ignored() (gauges []int) {
	for r := range g.book.Rules {
		if g.levels[r] == 0 && r != g.book.SetAtStart() {
			gauges = append(gauges, r)
		}
	}
	return gauges
}

// Sharpened returns a fork that also follows those deadlines. They move the dual
// values but little, so it goes back only to the last stage that was at least so warm.
func (m *Mix) Sharpened(temperature float64) *Mix {
	fork, steps := m.Rewound(temperature), float64(m.mostSteps)
	for _, g := range fork.grids {
		for _, r := range g.ignored() {
			levels := m.lateLevels(steps)
			if levels > 1 {
				g.set(r, levels)
				steps *= float64(levels)
			}
		}
	}
	return fork
}
