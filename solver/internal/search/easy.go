package search

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// relaxBesideEasyShifts solves the relaxation over whole blocks. Meanwhile the other core
// finds what a solve that is cut short will have. The result is nil if it is cancelled.
func (s *search) relaxBesideEasyShifts() (r *relaxation, err error) {
	problem, proven := s.problem(nil), make(chan provenCounts, 1)
	s.all(func() {
		defer close(proven)
		_, err = s.pooledBound()
		if err == nil {
			proven <- s.provenCounts()
			err = s.easyShifts()
		}
	}, func() {
		hot := s.relaxStates(s.ctx, problem)
		if counts, ok := <-proven; ok {
			r = s.cool(hot, counts)
		}
	})
	return r, err
}

// easyShifts finds the blocks at the planned times, and then the vehicles that small shifts and short rings save.
func (s *search) easyShifts() error {
	if err := s.plannedTimes(); err != nil {
		return err
	}
	n := s.net
	choice := slices.ContainsFunc(n.Order, func(i int32) bool { return len(s.narrowShifts(i)) > 1 })
	if choice && s.alike() && s.towards == nil && s.hasHiGHS(shiftsLeftOut) {
		shift, err := s.chooseShifts(s.priced(s.narrowShifts, n.NewPlan().Shift, tuning.TermShares[0]), new(Start), nil)
		if s.survive("the choice of shifts", err) {
			s.offerFinished(s.blocksAt(n, shift))
		}
	}
	s.best.offer(s.improved(s.best.plan, s.best.fewestVehicles()))
	return nil
}

// narrowShifts gives a trip's least shift, and the furthest on each side of it that leave the pooled master quick.
func (s *search) narrowShifts(trip int32) []int32 {
	all := s.net.ShiftsOf(trip)
	least := slices.MinFunc(all, func(a, b int32) int { return int(max(a, -a) - max(b, -b)) })
	near := slices.DeleteFunc(slices.Clone(all), func(shift int32) bool { return 2*max(shift-least, least-shift) > tuning.NarrowSeconds })
	return slices.Compact([]int32{near[0], least, near[len(near)-1]})
}
