package network

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/city"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/internal/tiny"
	"github.com/reblock/reblock/timetable"
)

func patched(t *testing.T, n *Network, tt *timetable.Timetable) (*Network, []int32) {
	t.Helper()
	x, err := timetable.NewIndex(tt)
	if err != nil {
		t.Fatal(err)
	}
	return n, n.Patch(x)
}

// describe writes out all that a solve can see of a network, by id rather than by slot.
func describe(t *testing.T, n *Network) string {
	id := func(trip int32) string {
		if trip == None {
			return ""
		}
		return n.Details[trip].Source.ID
	}
	v := n.Whole()
	g := v.Mixed(v.Cheapest(t.Context(), 0))
	var lines []string
	for k := range g.Arcs {
		a := &g.Arcs[k]
		lines = append(lines, fmt.Sprint("arc ", id(g.Ends(a)), ">", id(g.Serves(a)), " ", g.Key(a), a.Cost, a.Kind, a.Fleet))
	}
	for k, i := range n.Order {
		sameLine := slices.IndexFunc(n.Order, func(j int32) bool { return n.Trips[j].Line == n.Trips[i].Line })
		lines = append(lines, fmt.Sprint("trip ", k, id(i), " ", n.Details[i].Shifts, n.Pulls(i), n.Trips[i].Fleets, sameLine, len(n.Details[i].Terms)))
	}
	for _, term := range n.Terms {
		lines = append(lines, fmt.Sprint("term ", id(term.A), ">", id(term.B), " ", term.Cost(-120), term.Cost(0), term.Cost(60)))
	}
	for f, fleet := range n.Fleets {
		lines = append(lines, fmt.Sprint("fleet ", f, fleet.Depot, fleet.Vehicle, fleet.Key, *fleet.Kind.Strict, n.Room(nil).Left(int32(f))))
	}
	slices.Sort(lines)
	return fmt.Sprintln(n.Room(nil).Depot, n.Unserved, n.Floor(false), n.Setting) + strings.Join(lines, "\n")
}

func TestPatchedEqualsFresh(t *testing.T) {
	for seed := range testenv.Seeds(400) {
		m := tiny.NewMaker(seed)
		tt := m.Timetable(true)
		n, _ := patched(t, New(nil), tt)
		for step := range 12 {
			before, untouched := n, describe(t, n)
			switch m.IntN(4) {
			case 0:
				n = New(n.IDs()) // a restart
			case 1:
				n = n.Clone()
			}
			tt = m.Edit(tt)
			patched(t, n, tt)
			fresh, _ := patched(t, New(nil), tt)
			if got, want := describe(t, n), describe(t, fresh); got != want {
				t.Fatalf("seed %d, step %d: patched\n%s\nfresh\n%s", seed, step, got, want)
			}
			if before != n && describe(t, before) != untouched {
				t.Fatalf("seed %d, step %d: patching a copy changed the original", seed, step)
			}
		}
	}
}

func TestPatchCompilesOnlyWhatChanged(t *testing.T) {
	tt := city.Generate(200, 2, 1)
	n, _ := patched(t, New(nil), tt)
	trip := tt.Trips[7]
	trip.Arrive += 60
	tt, err := timetable.Apply(tt, &timetable.Edit{Changes: []timetable.Change{{Op: "put_trip", Trip: &trip}, {Op: "delete_trip", ID: tt.Trips[0].ID}}})
	if err != nil {
		t.Fatal(err)
	}
	slot, pulls := n.Slot(trip.ID), &n.pulls[0]
	if _, changed := patched(t, n, tt); !slices.Equal(changed, []int32{slot}) || pulls != &n.pulls[0] || len(n.Order) != 199 {
		t.Errorf("changed %v of %d trips, want only slot %d of 199, in place", changed, len(n.Order), slot)
	}
}

func TestScanFindsWhatTryingEveryPairDoes(t *testing.T) {
	for seed := range uint64(1000) {
		m := tiny.NewMaker(seed)
		n, _ := patched(t, New(nil), m.Timetable(true))
		v := n.Whole()
		if seed%2 == 0 {
			v.Home, v.Stray = make([]int32, len(n.Trips)), 3*Unit
			for i := range v.Home {
				v.Home[i] = m.Int32N(int32(len(n.Fleets))+1) - 1
			}
		}
		p := Prices{Free: seed%3 == 0}
		for range v.Copies {
			p.Leave, p.Enter = append(p.Leave, m.Int64N(9*Unit)), append(p.Enter, m.Int64N(15*Unit))
		}
		var all, best []Link
		for _, i := range v.Active {
			first := len(all)
			for _, j := range v.Active {
				if reduced := v.Reduced(&p, i, j); reduced < Unit {
					all = append(all, Link{From: i, To: j, Reduced: reduced})
				}
			}
			if len(all) > first {
				best = append(best, slices.MinFunc(all[first:], func(a, b Link) int { return int(a.Reduced - b.Reduced) }))
			}
		}
		if got := v.Scan(t.Context(), p, Unit, 0); !slices.Equal(got, all) {
			t.Fatalf("seed %d: all links %v, want %v", seed, got, all)
		}
		if got := v.Scan(t.Context(), p, Unit, 1); !slices.Equal(got, best) {
			t.Fatalf("seed %d: best links %v, want %v", seed, got, best)
		}
	}
}

func TestPenaltiesAreThoseOfTheThesis(t *testing.T) {
	for _, c := range []struct {
		shifts []timetable.Minutes
		enter  []Cost
	}{{[]timetable.Minutes{-2, 0, 2}, []Cost{0, 2, 10}}, {[]timetable.Minutes{-4, -2, 0, 2, 4}, []Cost{0, 1, 2, 10, 20}}} {
		tt := city.Generate(1, 1, 1)
		tt.Rules.Shifts = c.shifts
		n, _ := patched(t, New(nil), tt)
		for k, current := range n.Penalised(2, 10).Copies {
			if leave := c.enter[len(c.enter)-1-k]; current.Enter != c.enter[k] || current.Leave != leave {
				t.Errorf("%v, copy %d: %+v, want %d to enter and %d to leave", c.shifts, k, current, c.enter[k], leave)
			}
		}
	}
}
