package flow

import (
	"math/rand/v2"
	"testing"
)

type testArc struct {
	tail, head, capacity int32
	cost                 int64
}

// naive sends one unit at a time along a shortest path, found by Bellman-Ford.
func naive(supply []int32, arcs []testArc) (total int64) {
	left, flow := append([]int32(nil), supply...), make([]int32, len(arcs))
	for {
		const far = 1 << 40
		distance, via, sink := make([]int64, len(left)), make([]int, len(left)), -1
		for v := range left {
			if via[v] = -1; left[v] <= 0 {
				distance[v] = far
			}
		}
		for range left {
			for k, a := range arcs {
				if flow[k] < a.capacity && distance[a.tail] < far && distance[a.tail]+a.cost < distance[a.head] {
					distance[a.head], via[a.head] = distance[a.tail]+a.cost, k
				}
				if flow[k] > 0 && distance[a.head] < far && distance[a.head]-a.cost < distance[a.tail] {
					distance[a.tail], via[a.tail] = distance[a.head]-a.cost, k
				}
			}
		}
		for v := range left {
			if left[v] < 0 && (sink < 0 || distance[v] < distance[sink]) {
				sink = v
			}
		}
		if sink < 0 {
			return total
		}
		total += distance[sink]
		left[sink]++
		v := int32(sink)
		for via[v] >= 0 {
			if a := arcs[via[v]]; a.head == v {
				flow[via[v]]++
				v = a.tail
			} else {
				flow[via[v]]--
				v = a.head
			}
		}
		left[v]--
	}
}

func TestMatchesNaiveFromAnyGuess(t *testing.T) {
	for seed := range uint64(1500) {
		r := rand.New(rand.NewPCG(seed, 1))
		n := 2 + r.Int32N(14)
		supply := make([]int32, n)
		var arcs []testArc
		for v := range n { // a dear ring keeps it feasible
			arcs = append(arcs, testArc{v, (v + 1) % n, Unlimited, 100})
			supply[r.Int32N(n)]++
			supply[r.Int32N(n)]--
		}
		randomArc := func() testArc {
			tail := r.Int32N(n)
			return testArc{tail, (tail + 1 + r.Int32N(n-1)) % n, r.Int32N(4), r.Int64N(9)}
		}
		for range 3 * n {
			arcs = append(arcs, randomArc())
		}
		p := New(supply, 0)
		for _, a := range arcs {
			p.Add(a.tail, a.head, a.capacity, a.cost)
		}
		if seed%4 > 0 {
			potentials := make([]int64, n)
			for v := range potentials {
				potentials[v] = []int64{Unknown, r.Int64N(9), r.Int64N(300)}[r.IntN(int(seed%4))]
			}
			p.Guess(potentials, func(int) int32 { return r.Int32N(3) })
		}
		for round := range 4 {
			if err := p.Solve(t.Context()); err != nil {
				t.Fatal(err)
			}
			if got, want := p.Cost(), naive(supply, arcs); got != want {
				t.Fatalf("seed %d, round %d: cost %d, want %d", seed, round, got, want)
			}
			p.Centre(0, 50)
			for a := int(n); a < len(p.arcs); a++ {
				if reduced := p.reduced(a); reduced < 0 && p.flow[a] < p.capacity[a] || reduced > 0 && p.flow[a] > 0 {
					t.Fatalf("seed %d, round %d: the centred potentials do not prove arc %d", seed, round, a)
				}
			}
			a := randomArc()
			arcs = append(arcs, a)
			p.Add(a.tail, a.head, a.capacity, a.cost)
			if round > 0 {
				arcs[r.IntN(len(arcs))].cost = r.Int64N(9)
				p.Reprice(func(a int) int64 { return arcs[a].cost }, []func(int64) int64{nil, func(potential int64) int64 { return potential / 2 }}[round%2])
			}
		}
	}
}
