// Package graph draws every day that a bus can have as a path. Each arc holds
// its effect on the bus's state, so a path is a valid block if a bus can follow
// it from [rule.Book.Home]. Nothing that works on this graph knows a rule by name.
package graph

import (
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
	"github.com/reblock/reblock/solver/internal/rule"
)

type cost = network.Cost

const (
	never = network.Never
	none  = network.None
)

// Problem says which trips a graph serves, and with what.
type Problem struct {
	Net *network.Network
	// Trips are in order of departure.
	Trips []int32
	// Shifts gives the times that one of them may take, rising.
	Shifts func(trip int32) []int32
	// Others holds, by slot, the shifts of all other trips.
	Others []int32
	Room   *network.Room
	// Pooled lets a bus change depots. Each vehicle type's fleet at the first depot
	// then stands for all of them. That is a relaxation, and a far smaller one.
	Pooled bool
	// Calendar, if set, holds the chargers' bookings, and the graph keeps to their counts.
	Calendar *route.Calendar
}

// Whole is a network's own problem.
func Whole(n *network.Network) Problem {
	return Problem{Net: n, Trips: n.Order, Shifts: n.ShiftsOf, Others: n.NewPlan().Shift, Room: n.Room(nil)}
}

// Graph is acyclic: every arc leads to a later node.
type Graph struct {
	Problem Problem
	Nodes   []Node
	// Arcs are in order of their heads.
	Arcs []Arc
	// Sources and Sinks are by fleet. A pooled graph has fewer fleets than its network.
	Sources, Sinks []int32
	// Effects and Uses are what an arc's Detail refers to. Uses is nil where no count is kept to.
	Effects []rule.Effect
	Uses    []Use
	Links   []Link
	// Copies holds each trip's times, rising.
	Copies []Copy
	Gates  []Gate
	Terms  []Term
	Sides  [][]Side // by slot
	// Moments are by fleet and then time. MomentRows holds each arc's row or none, and is nil where there are no moments.
	Moments    []Moment
	MomentRows []int32
	Amounts    []Amount
	// Room is the problem's, or where depots are pooled what they have together.
	Room *network.Room
	Rows Rows
	// Complete says that every valid block is a path, at no more than its cost.
	Complete bool
	// Enough holds, by direction and node, how much of each gauge is enough. It is nil where there are no gauges.
	Enough [2][]rule.Range

	first      []int32 // copy, by slot
	in, out    []int32 // by node, and one more: where its arcs start in Arcs and in leaving
	leaving    []int32
	fixedTerms cost // of the terms in which neither trip can move
	offPlan    bool // a trip in some term may not keep its planned time
}

// The directions of a pass.
const (
	Forward = iota
	Backward
)

// Node is a trip that has just been served at one of its times, or a moment between two.
type Node struct {
	Book   *rule.Book
	Fleets uint64
	Copy   int32 // or none
}

// Arc is a step of a bus's day. It includes the trip that it leads to, but not that copy's cost.
type Arc struct {
	Cost       cost
	Fleets     uint64
	Tail, Head int32
	// Link is the decision that the arc carries out, or none.
	Link   int32
	Detail int32
}

// Link is a pair of successive trips. One of them is none for a pull-in, a
// pull-out, or a stop at which buses mingle.
type Link struct{ From, To int32 }

// Use is a time at a charger. Its Charger is none for no use.
type Use struct{ Charger, Start, End int32 }

// Copy is a time that a trip may take.
type Copy struct {
	network.Call
	// Cost is that of the shift, with its headways and transfers to trips that cannot move.
	Cost cost
}

// Gate is a run of nodes that are copies of one trip. A trip has one gate, unless
// it is so short that one of its copies ends before another starts.
type Gate struct{ Trip, First, End int32 }

// Span returns where a trip's copies start and end. It is empty for a trip that the graph does not serve.
func (g *Graph) Span(trip int32) (first, end int32) { return g.first[trip], g.first[trip+1] }

// In returns where the arcs into a node start and end.
func (g *Graph) In(node int32) (first, end int32) { return g.in[node], g.in[node+1] }

// Out returns the arcs out of a node.
func (g *Graph) Out(node int32) []int32 { return g.leaving[g.out[node]:g.out[node+1]] }

// TripAt is the trip that a node has served, or none.
func (g *Graph) TripAt(node int32) int32 {
	if c := g.Nodes[node].Copy; c != none {
		return g.Copies[c].Trip
	}
	return none
}

// Move carries a state along an arc, in either direction, and reports whether the rules allow that.
func (g *Graph) Move(book *rule.Book, s *rule.State, a *Arc, direction int) bool {
	var reached int32
	var ok bool
	if direction == Forward {
		reached, ok = a.Head, book.Forward(s, &g.Effects[a.Detail])
	} else {
		reached, ok = a.Tail, book.Backward(s, &g.Effects[a.Detail])
	}
	if len(book.Rules) > 0 {
		book.Trim(s, &g.Enough[direction][reached])
	}
	return ok
}

// Only returns the graph with each arc kept to some of its fleets. The two share all else.
func (g *Graph) Only(fleets func(*Arc) uint64) *Graph {
	only, same := *g, make([]int32, len(g.Nodes))
	only.Arcs, only.MomentRows = nil, nil
	for _, a := range g.Arcs {
		a.Fleets = fleets(&a)
		if a.Fleets != 0 {
			only.Arcs = append(only.Arcs, a)
		}
	}
	for v := range same {
		same[v] = int32(v)
	}
	only.sortArcs(same)
	return &only
}

func (g *Graph) measureRanges() {
	for direction := range g.Enough {
		g.Enough[direction] = make([]rule.Range, len(g.Nodes))
		for v := range g.Nodes {
			g.Enough[direction][v] = g.Nodes[v].Book.Narrowest()
		}
	}
	forward, backward := g.Enough[Forward], g.Enough[Backward]
	for k := range g.Arcs {
		a := &g.Arcs[k]
		g.Nodes[a.Head].Book.Stretch(&forward[a.Head], &forward[a.Tail], &g.Effects[a.Detail], false)
	}
	for k := len(g.Arcs) - 1; k >= 0; k-- {
		a := &g.Arcs[k]
		g.Nodes[a.Head].Book.Stretch(&backward[a.Tail], &backward[a.Head], &g.Effects[a.Detail], true)
	}
	for v, node := range g.Nodes {
		node.Book.Enough(&forward[v], &backward[v])
	}
}
