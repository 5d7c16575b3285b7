// Package search orders the solver's steps. Each starts from the one before,
// and any may be the last: the search ends when its schedule is proven near
// enough to the optimum, or when more effort has stopped paying.
package search

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/tuning"
)

type cost = network.Cost

const none = network.None

// Method is an algorithm.
type Method int

// The methods.
const (
	Cascade Method = iota
	Blocks
	TwoPhase
)

// Config steers a search.
type Config struct {
	Gap    float64 // negative: never stop for the gap
	Exact  bool
	Method Method
	// Draw builds the complete graph of a view. If nil, the mixed network is
	// used, with its links priced in as they are needed.
	Draw func(context.Context, *network.View) (*network.Graph, error)
	// Patient spends several times the usual effort.
	Patient bool
	// KeepArcs switches arc elimination off, to measure it.
	KeepArcs bool
	// Report, if set, is called with each improvement. It must not change the plan.
	Report func(Result)
}

// search is the state of one solve of one view.
type search struct {
	config Config
	ctx    context.Context //nolint:containedctx // a search lives for one call
	net    *network.Network
	view   *network.View
	// towards, if not nil, is a plan that roundings and exchanges pay to depart
	// from. It is no part of the view, from which bounds are proven.
	towards *network.Published
	best    *incumbent
	memory  *Memory
	notes   *notes
	// step is a cost that is small but not negligible on this network: about two
	// minutes of driving. Temperatures and thresholds are multiples of it.
	step cost
	// slack is a gap that is known to be out of reach, and so is not chased.
	slack cost
	// pooled is the value of the pooled relaxation. lasting are the bounds that
	// the memory can prove again after an edit, which those of a tree search are not.
	pooled  cost
	lasting bounds
	// pooledDuals are the pooled relaxation's dual values, by slot.
	pooledDuals []cost
	// rough bounds the paths' cost before the pooled master has run, for a solve that is cut short in it.
	rough cost
	warm  bool
	// tidied, if not nil, is a plan that needs no tidying.
	tidied *network.Plan
}

// notes tell the user what was left out. Steps that run side by side share them.
type notes struct {
	lock  sync.Mutex
	texts []string
}

func (n *notes) add(text string) {
	n.lock.Lock()
	defer n.lock.Unlock()
	if !slices.Contains(n.texts, text) {
		n.texts = append(n.texts, text)
	}
}

func (n *notes) list() []string {
	n.lock.Lock()
	defer n.lock.Unlock()
	return slices.Sorted(slices.Values(n.texts))
}

func newSearch(ctx context.Context, n *network.Network, c Config, memory *Memory) *search {
	s := &search{config: c, ctx: ctx, net: n, view: n.Whole(), step: stepOf(n), memory: memory, notes: new(notes)}
	s.best = newIncumbent(n, bounds{n.Floor(false), n.Floor(true)})
	if c.Report != nil {
		s.best.improved = func() { c.Report(s.result()) }
	}
	return s
}

func stepOf(n *network.Network) cost {
	var sum, count cost
	for _, i := range n.Order {
		for _, p := range n.Pulls(i) {
			if p.Out < network.Never {
				sum, count = sum+p.Out, count+1
			}
		}
	}
	return max(sum/max(1, count)/tuning.StepsPerPullOut, tuning.StepSeconds*n.Wait, tuning.LeastStep)
}

// steps is a cost in steps.
func (s *search) steps(count float64) cost { return cost(count * float64(s.step)) }

// part returns a search of another view, with no plan and no memory. It reports to nobody, and is not exact.
func (s *search) part(v *network.View, floors bounds) *search {
	sub := &search{config: s.config, ctx: s.ctx, net: v.Network, view: v, best: newIncumbent(v.Network, floors), memory: new(Memory), notes: s.notes, step: s.step, towards: s.towards}
	sub.config.Exact, sub.best.published = false, s.best.published
	return sub
}

// steered is the view with the price on departing from towards.
func (s *search) steered() *network.View {
	v := *s.view
	v.Published = cmp.Or(s.towards, v.Published)
	return &v
}

// at returns a search of the same trips at fixed shifts.
func (s *search) at(shift []int32) *search {
	return s.part(s.net.Pinned(shift).Whole(), bounds{s.net.FixedFloor(shift), s.best.floors[1]})
}

func (s *search) result() Result { return s.best.result(s.notes.list(), s.warm) }

// small reports whether the problem is so small that every step is quick.
func (s *search) small() bool { return s.size() <= tuning.Small }

// size is the departure times times the fleets.
func (s *search) size() int { return len(s.view.Copies) * len(s.net.Fleets) }

// rounds is at most some number, and fewer where they would come to over so many trips in all.
func (s *search) rounds(most, trips int) int { return max(1, min(most, trips/len(s.view.Active))) }

// done reports whether the search should end.
func (s *search) done() bool {
	switch {
	case s.ctx.Err() != nil || s.best.plan == nil:
		return s.ctx.Err() != nil
	case s.best.mightServeMore():
		return s.slack > 0 && s.best.gap() <= s.slack
	case s.config.Exact:
		return s.best.gap() <= tuning.NoGap
	}
	return s.best.gap() <= max(tuning.NoGap, s.slack+s.share(s.config.Gap))
}

// share is a share of the best plan's objective.
func (s *search) share(part float64) cost { return cost(part * float64(s.best.score.Objective)) }

// legalised makes any plan valid, and returns it.
func (s *search) legalised(p *network.Plan) *network.Plan {
	repair.Legalise(s.ctx, s.view, p)
	return p
}

// offerLegal makes any plan valid and offers it.
func (s *search) offerLegal(p *network.Plan) (better bool) { return s.best.offer(s.legalised(p)) }

// each runs independent steps side by side. A patient search is idle work, and
// takes them in turn so as to leave a core to whatever else the machine does.
func (s *search) each(n int, step func(k int)) {
	if !s.config.Patient {
		parallel.Each(n, step)
		return
	}
	for k := range n {
		step(k)
	}
}

// all is each for different steps.
func (s *search) all(steps ...func()) { s.each(len(steps), func(k int) { steps[k]() }) }

// hasHiGHS reports whether the library is there, and if not notes what that costs.
func (s *search) hasHiGHS(leftOut string) bool {
	_, err := highs.Version()
	if err != nil {
		s.notes.add(fmt.Sprintf("%s: %v", leftOut, err))
	}
	return err == nil
}

// survive notes the failure of a step that the search can do without, and reports whether there was none.
func (s *search) survive(step string, err error) (ok bool) {
	if err != nil && s.ctx.Err() == nil {
		s.notes.add(fmt.Sprintf("%s was given up: %v", step, err))
	}
	return err == nil
}

// span opens a span for one step. Steps repeat a bounded number of times, and
// the rounds inside one are attributes.
func (s *search) span(name string) trace.Span {
	_, span := trace.SpanFromContext(s.ctx).TracerProvider().Tracer("reblock/solver").Start(s.ctx, name)
	return span
}
