package scaling_test

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/solver/internal/fixture"
	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/solver/internal/label"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/solver/internal/repair"
	"github.com/reblock/reblock/solver/internal/scaling"
	"github.com/reblock/reblock/solver/internal/tuning"
	"github.com/reblock/reblock/timetable"
)

func annealed(t *testing.T, n *network.Network) *scaling.Mix {
	t.Helper()
	m := scaling.New(fixture.Graph(t, n), nil)
	m.Temperature, m.Terms = tuning.FirstTemperature*float64(n.CheapestVehicle()), true
	if err := m.Anneal(t.Context(), 0.2*float64(network.Unit)); err != nil {
		t.Fatal(err)
	}
	return m
}

// With one depot and no rule, a flow gives the optimum that scaling should near.
func TestTheMixNearsTheFlowsOptimum(t *testing.T) {
	for seed := range uint64(3) {
		n := fixture.Network(t, city.Generate(150, 1, seed))
		v := n.Whole()
		flow := pooled.New(v.Mixed(v.Cheapest(t.Context(), 0)), nil)
		if err := flow.Solve(t.Context(), pooled.Terms{}); err != nil {
			t.Fatal(err)
		}
		m := annealed(t, n)
		l := label.New(m.Graph, 1)
		l.SetDuals(m.Duals)
		if err := l.Pass(t.Context(), graph.Forward); err != nil {
			t.Fatal(err)
		}
		bound := l.Bound(0, flow.Vehicles())
		if bound > flow.Value() || float64(bound) < 0.995*float64(flow.Value()) || math.Abs(m.Buses()-float64(flow.Vehicles())) > 0.5 {
			t.Errorf("seed %d: %.2f buses and a bound of %d, for %d at %d", seed, m.Buses(), bound, flow.Vehicles(), flow.Value())
		}
		leanings, err := m.Dive(t.Context(), scaling.Dive{Links: true, Pace: tuning.DivePace, Work: math.MaxInt32})
		if err != nil {
			t.Fatal(err)
		}
		blocks, err := leanings[len(leanings)-1].Blocks(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		served := 0
		for _, b := range blocks {
			served += len(b.Trips)
		}
		if served != len(n.Order) || len(blocks) < flow.Vehicles() {
			t.Errorf("seed %d: the dive's %d chains hold %d trips of %d", seed, len(blocks), served, len(n.Order))
		}
	}
}

// unevenLine has one bus, and trips so short that each has several gates. Only shifts and headways cost anything more.
func unevenLine(seed uint64) *timetable.Timetable {
	const trips, headway = 14, 15
	tt, random := timetable.New("uneven"), rand.New(rand.NewPCG(seed, 1))
	tt.Places, tt.Depots = []timetable.Place{{ID: "A"}, {ID: "G"}}, []timetable.Depot{{ID: "d", Place: "G"}}
	tt.Deadheads, tt.Costs.DeadheadMinute = []timetable.Deadhead{{From: "A", To: "G", Minutes: 30}, {From: "G", To: "A", Minutes: 30}}, 0
	for k := range trips {
		depart := timetable.Time(60 * (360 + k*headway + random.IntN(5)))
		tt.Trips = append(tt.Trips, timetable.Trip{ID: fmt.Sprint(k), Line: "1", From: "A", To: "A", Depart: depart, Arrive: depart.Add(3)})
	}
	tt.Rules.Shifts, tt.Rules.ShiftStep, tt.Costs.WaitMinute = []timetable.Minutes{-2, 2}, 1, 0
	tt.Rules.Lines = map[string]timetable.LineRules{"1": {Headways: []timetable.Period{{End: 24 * 3600, Minutes: headway}}}}
	return tt
}

// evenest is the least cost of the shifts and headways of a network whose terms run from each trip to the next.
func evenest(n *network.Network) network.Cost {
	least := map[int32]network.Cost{}
	for _, shift := range n.ShiftsOf(n.Terms[0].A) {
		least[shift] = n.ShiftCost(n.Terms[0].A, shift)
	}
	for _, term := range n.Terms {
		next := map[int32]network.Cost{}
		for _, shift := range n.ShiftsOf(term.B) {
			next[shift] = network.Never
			for before, cost := range least {
				next[shift] = min(next[shift], cost+term.Cost(shift-before)+n.ShiftCost(term.B, shift))
			}
		}
		least = next
	}
	return slices.Min(slices.Collect(maps.Values(least)))
}

func TestASeriesOfHeadwaysEntersTheBound(t *testing.T) {
	for seed := range uint64(10) {
		n := fixture.Network(t, unevenLine(seed))
		m, optimum := annealed(t, n), n.CheapestVehicle()+evenest(n)
		// Stored dual values must prove as much.
		l := label.New(m.Graph, 1)
		l.SetDuals(m.Graph.Load(m.Graph.Save(m.Frozen())))
		err := l.Pass(t.Context(), graph.Backward)
		for k, part := range tuning.AscentSteps {
			err = errors.Join(err, l.Ascend(t.Context(), k%2, label.Step{Up: part, Down: part}))
		}
		bound := l.Bound(1, 1)
		if err != nil || bound > optimum || optimum-bound > evenest(n)/10 {
			t.Errorf("seed %d: a bound of %d for an optimum of %d, of which %d is shifts and headways (%v)", seed, bound, optimum, evenest(n), err)
		}
	}
}

func TestALimitOnABlocksLengthTakesMoreBuses(t *testing.T) {
	tt := city.Generate(150, 1, 1)
	free := annealed(t, fixture.Network(t, tt)).Buses()
	tt.Rules.MaxBlockMinutes = 8 * 60
	n := fixture.Network(t, tt)
	m := annealed(t, n)
	if m.Buses() < 1.5*free || !m.Stateless() {
		t.Errorf("%.1f buses for blocks of 8 hours, and %.1f for the whole day; stateless: %v", m.Buses(), free, m.Stateless())
	}
	// The moments prove those buses with no state, and also after they have been stored.
	duals := m.Graph.Load(m.Graph.Save(m.Duals))
	l := label.New(m.Graph.Stateless(duals), 1)
	l.SetDuals(duals)
	if err := l.Pass(t.Context(), graph.Forward); err != nil {
		t.Fatal(err)
	}
	bound, valid := l.Bound(0, int(2*m.Buses())), n.Score(repair.Greedy(t.Context(), n.Whole()), nil).Objective
	if float64(bound) < (m.Buses()-0.5)*float64(n.CheapestVehicle()) || bound > valid {
		t.Errorf("a bound of %d for %.1f buses, and a valid plan at %d", bound, m.Buses(), valid)
	}
}

func TestADistanceThatOnlyBindsACoolerMixGetsMoreLevels(t *testing.T) {
	for km, binds := range map[float64]bool{150: true, 5000: false} {
		tt := city.Generate(300, 1, 1)
		tt.Rules.MaxBlockKm = km
		n := fixture.Network(t, tt)
		m := scaling.New(fixture.Graph(t, n), nil)
		// So hot a mix has a bus for every few trips.
		m.Temperature = 0.3 * float64(n.CheapestVehicle())
		err := m.Anneal(t.Context(), 0.02*float64(n.CheapestVehicle()))
		finer, refining := m.Refined(t.Context())
		if err != nil || refining != nil || (finer != nil) != binds {
			t.Errorf("%g km: refined %v (%v, %v)", km, finer != nil, err, refining)
		}
	}
}
