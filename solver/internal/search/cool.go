package search

import (
	"context"

	"go.opentelemetry.io/otel/attribute"

	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// relaxation is a mix that is as cool as its bound and its roundings can share.
type relaxation struct {
	mix *scaling.Mix
	// fewest is the vehicles to aim for. The mix's count is no proof, but a plan seldom gets below it.
	fewest int
	// split says that the count of buses lies between two whole ones above the
	// proven one. The bound and the roundings then cool on by different ways.
	split bool
	// byMaster says that the pooled master rounds it first.
	byMaster bool
	// lasting says that its bound is the one to mend after an edit.
	lasting bool
	// proven says that its bound has been taken.
	proven bool
}

// proofSteps is how far to cool for a bound. A part of a bus is far more than cooling on would gain.
func (r *relaxation) proofSteps() float64 {
	if r.split {
		return tuning.SplitCoolSteps
	}
	return tuning.ProofSteps
}

// relaxStates starts on the relaxation over whole blocks, and returns a hot mix, or nil if cancelled. It does not touch the incumbent.
func (s *search) relaxStates(ctx context.Context, p problem) *scaling.Mix {
	span := s.span("scaling")
	defer span.End()
	g, err := p.draw(ctx)
	if err != nil {
		return nil
	}
	m := scaling.New(g, nil)
	if s.start(ctx, m) != nil {
		return nil
	}
	finer, err := m.Refined(ctx)
	if finer != nil {
		m, err = finer, s.start(ctx, finer)
	}
	span.SetAttributes(attribute.Int("arcs", len(g.Arcs)), attribute.Int("sweeps", m.Sweeps))
	if err != nil {
		return nil
	}
	m.Terms = true // they are too small to matter before
	return m
}

// start takes a new mix through its hot stages.
func (s *search) start(ctx context.Context, m *scaling.Mix) error {
	hot := float64(s.steps(tuning.HotSteps))
	m.Temperature = max(hot, tuning.FirstTemperature*float64(s.net.CheapestVehicle()))
	return m.Anneal(ctx, hot)
}

// provenCounts bound the vehicles of a plan that serves every trip, and of one that serves as many as the best.
type provenCounts struct{ all, served int }

func (s *search) provenCounts() provenCounts {
	return provenCounts{s.vehicleRange().fewest, s.best.fewestVehicles()}
}

// cool cools a hot mix. It returns nil if that is nil or it is cancelled, and does not touch the incumbent.
func (s *search) cool(m *scaling.Mix, counts provenCounts) *relaxation {
	if m == nil {
		return nil
	}
	span := s.span("scaling")
	defer span.End()
	coolest, proven := tuning.CoolSteps, counts.all
	if s.gauged() && !m.Stateless() {
		coolest = tuning.BlurredCoolSteps
	}
	split := func() bool {
		// Types and gauges are rounded in ways that gain nothing from cheaper buses.
		return (s.net.Ruled() || s.view.Flexible()) && !s.gauged() && m.Split() && m.WholeBuses() > proven
	}
	// A mix that is to be sharpened need not be cooled past that.
	sharpens := func() bool { return s.below(m, tuning.LateSteps) && m.MaySharpen() }
	enough := func() bool {
		return split() || s.stalled(m) || sharpens() || s.below(m, tuning.MasterSteps) && s.suitsMaster(m, proven)
	}
	if m.AnnealUntil(s.ctx, float64(s.steps(coolest)), enough) != nil {
		return nil
	}
	span.SetAttributes(attribute.Int("sweeps", m.Sweeps), attribute.Float64("vehicles", m.Buses()))
	r := &relaxation{mix: m, fewest: busesOf(m, counts.served), split: split(), lasting: true}
	r.byMaster = !r.split && s.suitsMaster(m, r.fewest)
	return r
}

func busesOf(m *scaling.Mix, proven int) int { return max(proven, int(m.Buses()+tuning.BusSlack)) }

// stalled reports whether a mix has become too slow to cool further, and is cool enough to use.
func (s *search) stalled(m *scaling.Mix) bool { return m.Stalled() && s.below(m, tuning.StalledSteps) }

func (s *search) below(m *scaling.Mix, steps float64) bool {
	return m.Temperature < float64(s.steps(steps))
}

// suitsMaster reports whether only shifts are left to decide, and the mix has come
// down to a whole number of buses. With a part of one, the pooled master is far too slow.
func (s *search) suitsMaster(m *scaling.Mix, vehicles int) bool {
	return !s.net.Ruled() && s.view.Flexible() && s.alike() && m.Buses() < float64(vehicles)+tuning.SplitBuses
}

// sharpen makes a relaxation follow the deadlines that it has left out. The bound of a mix that
// follows no state is far quicker to mend after an edit, so that one is proven meanwhile, and kept.
func (s *search) sharpen(r *relaxation) (err error) {
	if !r.mix.MaySharpen() {
		return nil
	}
	blunt, sharp := r.mix, r.mix.Sharpened(float64(s.steps(tuning.LateSteps)))
	var proven proof
	counts := s.vehicleRange()
	s.all(func() {
		if blunt.Stateless() {
			proven = s.prove(blunt.Fork(), tuning.ProofSteps, counts)
		}
	}, func() { err = sharp.Anneal(s.ctx, float64(s.steps(tuning.BlurredCoolSteps))) })
	s.takeProof(proven)
	if err != nil {
		return err
	}
	r.mix, r.fewest, r.lasting = sharp, busesOf(sharp, s.best.fewestVehicles()), !blunt.Stateless()
	return nil
}
