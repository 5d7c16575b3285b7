// Package cascade orders the solver's steps. Each starts from the one before,
// and any may be the last: the search ends when its schedule is proven near
// enough to the optimum, or when more effort has stopped paying.
package cascade

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
)

type cost = network.Cost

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

// Result is the best that a search has.
type Result struct {
	Plan  *network.Plan
	Score network.Score
	// Bound and Vehicles bound the objective and the vehicles of every schedule
	// that serves at least as many trips.
	Bound    cost
	Vehicles int
	Notes    []string
	Warm     bool
}

// search is the state of one solve of one view.
type search struct {
	Config
	ctx   context.Context //nolint:containedctx // a search lives for one call
	net   *network.Network
	view  *network.View
	habit *network.Habit
	// step is a cost that is small but not negligible on this network: about two
	// minutes of driving. Temperatures and thresholds are multiples of it.
	step cost

	best  *network.Plan
	score network.Score
	// cheapest is the least objective of any plan that serves as many trips, whatever it changes.
	cheapest cost
	// bound holds for the view's graph. floor bounds the other costs, with every
	// trip served and with some not.
	bound    cost
	pooled   cost // the part of bound that the relaxation alone proves
	floor    [2]cost
	vehicles func(unserved int) int
	// slack is a gap that is known to be out of reach, and so is not chased.
	slack cost
	notes *[]string
	warm  bool
}

func newSearch(ctx context.Context, n *network.Network, c Config) *search {
	return &search{
		Config: c, ctx: ctx, net: n, view: n.Whole(), step: stepOf(n),
		floor: [2]cost{n.Floor(false), n.Floor(true)}, notes: new([]string),
	}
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
	return max(sum/max(1, count)/12, 120*n.Wait, network.Unit/100)
}

// Solve searches from nothing. It returns a valid plan even if ctx has ended.
func Solve(ctx context.Context, n *network.Network, c Config, memory *Memory) (Result, error) {
	s := newSearch(ctx, n, c)
	s.offer(repair.Greedy(ctx, s.view))
	return s.finish(memory, s.cold(memory))
}

// finish tells a stop from a failure.
func (s *search) finish(memory *Memory, err error) (Result, error) {
	if err != nil && s.ctx.Err() == nil {
		return Result{}, err
	}
	switch {
	case s.Patient: // its plan may never be published
		memory.Last.Pooled = cmp.Or(s.pooled, memory.Last.Pooled)
	case s.ctx.Err() != nil:
		memory.Last = Outcome{Unserved: s.score.Unserved}
	default:
		memory.Last = Outcome{s.score.Objective, s.pooled, s.score.Unserved}
	}
	// A gap that has shrunk by most of a vehicle was not out of reach after all.
	if s.ctx.Err() == nil && (s.slack == 0 || s.gap() < memory.Slack-s.net.CheapestVehicle()/2) {
		// A cheaper plan that was not worth its changes is still what later ones are held
		// to, as far as leaves them some room. Otherwise every edit would look for it again.
		reference := max(s.cheapest, s.score.Objective-cost(max(0, s.Gap)*float64(s.score.Objective)*0.7))
		memory.Slack = max(0, reference-s.boundFrom(s.pooled))
	}
	return s.result(), nil
}

func (s *search) result() Result {
	r := Result{Plan: s.best, Score: s.score, Bound: s.lowerBound(), Vehicles: len(s.net.Locks), Notes: slices.Clone(*s.notes), Warm: s.warm}
	if s.vehicles != nil {
		r.Vehicles += s.vehicles(s.score.Unserved)
	}
	return r
}

func (s *search) lowerBound() cost { return s.boundFrom(s.bound) }

// boundFrom turns a bound on the graph into one on the objective.
func (s *search) boundFrom(graph cost) cost {
	return max(0, graph-cost(s.score.Unserved)*s.net.Unserved) + s.floor[min(1, s.score.Unserved)]
}

// small reports whether the problem is so small that every step is quick.
func (s *search) small() bool { return len(s.view.Copies)*len(s.net.Fleets) <= 400 }

func (s *search) gap() cost { return s.score.Objective - s.lowerBound() }

// done reports whether the search should end.
func (s *search) done() bool {
	if s.ctx.Err() != nil || s.best == nil {
		return s.ctx.Err() != nil
	}
	if s.bound < cost(s.score.Unserved)*s.net.Unserved {
		return s.slack > 0 && s.gap() <= s.slack // one more trip might be served
	}
	allowed := network.Ticks(0.005)
	if !s.Exact {
		allowed = max(allowed, s.slack+cost(s.Gap*float64(s.score.Objective)))
	}
	return s.gap() <= allowed
}

// offer keeps a valid plan if it is the best so far. The caller must not change it afterwards.
func (s *search) offer(p *network.Plan) (better bool) {
	score := s.net.Score(p, s.habit)
	if s.best == nil || score.Unserved < s.score.Unserved || score.Unserved == s.score.Unserved && score.Objective < s.cheapest {
		s.cheapest = score.Objective
	}
	if s.best != nil && !score.Better(s.score) {
		return false
	}
	s.best, s.score = p, score
	s.report()
	return true
}

// offerLegal makes any plan valid and offers it.
func (s *search) offerLegal(p *network.Plan) (better bool) {
	repair.Legalise(s.ctx, s.view, p)
	return s.offer(p)
}

// raise takes a bound on the view's graph.
func (s *search) raise(bound cost) {
	if bound > s.bound {
		s.bound = bound
		s.report()
	}
}

func (s *search) report() {
	if s.Report != nil && s.best != nil {
		s.Report(s.result())
	}
}

// each runs independent steps side by side. A patient search is idle work, and
// takes them in turn so as to leave a core to whatever else the machine does.
func (s *search) each(n int, step func(k int)) {
	if !s.Patient {
		parallel.Each(n, step)
		return
	}
	for k := range n {
		step(k)
	}
}

// hasHiGHS reports whether the library is there, and if not notes what that costs.
func (s *search) hasHiGHS(leftOut string) bool {
	_, err := highs.Version()
	if err != nil {
		s.note(fmt.Sprintf("%s: %v", leftOut, err))
	}
	return err == nil
}

// survive notes the failure of a step that the search can do without, and reports whether there was none.
func (s *search) survive(step string, err error) (ok bool) {
	if err != nil && s.ctx.Err() == nil {
		s.note(fmt.Sprintf("%s was given up: %v", step, err))
	}
	return err == nil
}

func (s *search) note(text string) {
	if !slices.Contains(*s.notes, text) {
		*s.notes = append(*s.notes, text)
	}
}

// cold runs the chosen method.
func (s *search) cold(memory *Memory) error {
	switch {
	case len(s.net.Order) == 0 || len(s.net.Fleets) == 0:
		s.bound = cost(len(s.net.Order)) * s.net.Unserved
		return nil
	case s.Method == Blocks:
		return s.wholeBlocks()
	case s.Method == TwoPhase:
		return s.twoPhase()
	case s.view.Flexible():
		return s.withShifts(memory)
	}
	r, err := s.relax(s.view, memory.Bound.or(s.best), pooled.Terms{})
	if err != nil {
		return err
	}
	s.takeBounds(r)
	memory.Bound = remember(r)
	s.atFixedTimes(r)
	return s.ctx.Err()
}
