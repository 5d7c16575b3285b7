package scaling

import (
	"context"
	"math"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// Split reports whether the number of buses is coming to rest between two whole
// ones. One bus more or less is then nearly worth its cost, and a schedule will have the more.
func (m *Mix) Split() bool {
	apart := math.Abs(m.settled.buses - math.Round(m.settled.buses))
	return m.earlier.duals != nil && math.Abs(m.earlier.buses-m.settled.buses) < tuning.RestingBuses && apart > tuning.SplitBuses
}

// WholeBuses is the whole number of buses that the last stage comes to.
func (m *Mix) WholeBuses() int { return int(math.Ceil(m.settled.buses - tuning.WholeBuses/2)) }

// AnnealTo is Anneal for a mix that is split. It makes a bus cheaper whenever the mix has too
// few of them, so that it does not strain for a part of one which no schedule can save.
func (m *Mix) AnnealTo(ctx context.Context, last float64, vehicles int) (err error) {
	for first := true; err == nil && m.Temperature > last*temperatureSlack; first = false {
		before := m.Temperature
		mayCheapen := m.discount < tuning.MostDiscount*float64(m.Graph.Problem.Net.CheapestVehicle())
		if mayCheapen && (first || m.settled.buses < float64(vehicles)-tuning.WholeBuses) {
			err = m.cheapen(ctx)
		} else {
			err = m.Anneal(ctx, max(last, before/tuning.Cooling))
		}
		if m.Temperature >= before { // it will not settle any cooler
			break
		}
	}
	return err
}

// cheapen cuts the price of a bus, by hundreds of times what a sweep can move a dual
// value. Nearly the same mix results if the temperature and all dual values are cut alike.
func (m *Mix) cheapen(ctx context.Context) error {
	m.discount += (1 - tuning.DiscountedShare) * (float64(m.Graph.Problem.Net.CheapestVehicle()) - m.discount)
	guess := m.settled.times(tuning.DiscountedShare)
	m.Temperature, m.Duals = guess.temperature, guess.duals.Clone()
	if _, err := m.Settle(ctx, m.stageEffort()); err != nil {
		return err
	}
	m.settled, m.earlier = stage{m.Temperature, m.Duals.Clone(), m.Buses()}, m.earlier.times(tuning.DiscountedShare)
	for row := range m.earlier.duals {
		m.earlier.duals[row] += m.Duals[row] - guess.duals[row]
	}
	return nil
}

func (s stage) times(factor float64) stage {
	duals := s.duals.Clone()
	for row := range duals {
		duals[row] *= factor
	}
	return stage{s.temperature * factor, duals, s.buses}
}
