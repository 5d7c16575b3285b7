// Package local improves a valid plan by exchanges among a few blocks. Every
// plan that it passes through is valid.
//
// It keeps, for each place at which a block can be cut, the labels of all ways to
// run the head and the tail. A head of one block and a tail of another are then
// priced together without walking either, under every rule, fleet and shift.
package local

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/route"
)

type cost = network.Cost

const (
	never = network.Never
	none  = network.None
)

// Search holds a plan that it changes. It is for one goroutine.
type Search struct {
	// looks counts the links looked at without the router.
	looks int

	net    *network.Network
	view   *network.View
	plan   *network.Plan // its blocks are stale
	touch  Touch
	router *route.Router
	room   *network.Room
	blocks []*block
	// By slot:
	blockOf []*block
	place   []int32
	choices [][]route.Choice
	margins []margin

	charging   bool
	crossings  []crossing
	scratch    [2]route.Front
	assignment assignment
}

// block is replaced, and not changed, when its trips change.
type block struct {
	routed *route.Routed
	number int32
	// untouched says that it is as it was published.
	untouched bool
	priced    bool
	// Entry k of each is for the cut before trip k. They are nil until needed.
	heads, tails []route.Front
	// What the head costs at least, and the tail.
	headCosts, tailCosts []cost
}

func (b *block) trips() []int32 { return b.routed.Block.Trips }

// New starts from a valid plan of a view. Trips may take any of the view's
// times. With a published plan in the view, a move pays touch for the blocks that it is the first to change.
func New(v *network.View, p *network.Plan, touch Touch) *Search {
	n := v.Network
	s := &Search{
		net: n, view: v, plan: p.Clone(), touch: touch, room: v.Room.Clone(),
		blockOf: make([]*block, len(n.Trips)), place: make([]int32, len(n.Trips)), choices: make([][]route.Choice, len(n.Trips)),
	}
	s.router = route.NewRouter(n, s.plan.Shift)
	s.router.Choices = s.choicesOf
	s.router.Remember()
	s.measureMargins()
	for _, b := range s.plan.Blocks {
		s.add(route.AsPlanned(b, s.plan))
	}
	return s
}

// Plan returns the plan as it is now.
func (s *Search) Plan() *network.Plan {
	p := &network.Plan{Shift: slices.Clone(s.plan.Shift), Parks: slices.Clone(s.plan.Parks)}
	for _, b := range s.blocks {
		p.Blocks = append(p.Blocks, b.routed.Block)
	}
	return p
}

// add takes in a block whose decisions are in the plan.
func (s *Search) add(routed *route.Routed) {
	b := &block{routed: routed, number: int32(len(s.blocks)), untouched: s.view.Published.Holds(routed.Block, s.plan)}
	s.blocks = append(s.blocks, b)
	for k, i := range b.trips() {
		s.blockOf[i], s.place[i] = b, int32(k)
	}
	s.hold(routed, 1)
}

func (s *Search) remove(b *block) {
	last := s.blocks[len(s.blocks)-1]
	s.blocks[b.number], last.number = last, b.number
	s.blocks, b.number = s.blocks[:len(s.blocks)-1], none
}

// hold takes a block's vehicle and its times at chargers, or with a count of -1 gives them back.
func (s *Search) hold(b *route.Routed, count int32) {
	s.room.Take(b.Block.Fleet, count)
	if count > 0 {
		s.router.Calendar.Book(b.Block.Charges)
	} else {
		s.router.Calendar.Cancel(b.Block.Charges)
	}
}

// choicesOf prices a trip's times as if all other trips kept theirs.
func (s *Search) choicesOf(trip int32) []route.Choice {
	if s.choices[trip] == nil {
		first, end := s.view.Span(trip)
		s.choices[trip] = make([]route.Choice, 0, end-first)
		for _, c := range s.view.Copies[first:end] {
			s.choices[trip] = append(s.choices[trip], route.Choice{Shift: c.Shift, Price: s.ownPrice(trip, c.Shift) + s.net.TermsCost(trip, c.Shift, s.plan.Shift)})
		}
	}
	return s.choices[trip]
}

func (s *Search) ownPrice(trip, shift int32) cost {
	return s.net.ShiftCost(trip, shift) + s.view.Published.Shift(trip, shift)
}

// usable has a bit for each fleet that has any room at all.
func (s *Search) usable() (fleets uint64) {
	for f := range int32(len(s.net.Fleets)) {
		if s.view.Room.Left(f) > 0 {
			fleets |= 1 << f
		}
	}
	return fleets
}

// price works out a block's cost, if it is not known.
func (s *Search) price(b *block) {
	if !b.priced {
		b.routed.Cost, b.priced = s.router.Price(b.routed), true
	}
}

// label works out a block's heads and tails, and its own cost, if they are not known.
func (s *Search) label(b *block) {
	if b.heads != nil {
		return
	}
	r, trips := s.router, b.trips()
	r.Calendar.Cancel(b.routed.Block.Charges)
	s.price(b)
	b.heads, b.tails = make([]route.Front, len(trips)+1), make([]route.Front, len(trips)+1)
	b.headCosts, b.tailCosts = make([]cost, len(trips)+1), make([]cost, len(trips)+1)
	b.heads[0], b.tails[len(trips)] = r.Start(nil, s.usable()), r.Finish(nil, s.usable())
	var scratch route.Front
	for k := range trips {
		scratch = r.Extend(scratch[:0], b.heads[k], route.TripAt(trips, k-1), trips[k])
		b.heads[k+1], b.headCosts[k+1] = slices.Clone(scratch), scratch.Least()
		back := len(trips) - 1 - k
		scratch = r.Precede(scratch[:0], b.tails[back+1], trips[back], route.TripAt(trips, back+1))
		b.tails[back], b.tailCosts[back] = slices.Clone(scratch), scratch.Least()
	}
	r.Calendar.Book(b.routed.Block.Charges)
}

// cut is the place in a block before one of its trips, or at its end.
type cut struct {
	block *block
	at    int
}

func (c cut) before() int32 { return route.TripAt(c.block.trips(), c.at-1) }
func (c cut) after() int32  { return route.TripAt(c.block.trips(), c.at) }

// head and tail split the cost of a labelled block at a cut.
func (c cut) head() cost { return c.block.headCosts[c.at] }
func (c cut) tail() cost { return c.block.routed.Cost - c.head() }

// joined is the cost of the block made of one cut's head and another's tail, or never.
func (s *Search) joined(head, tail cut) cost {
	i, j := head.before(), tail.after()
	if i == none && j == none {
		return 0
	}
	var barred [64]cost
	for f := range int32(len(s.net.Fleets)) {
		if s.room.Left(f) <= 0 && !s.frees(head.block, f) && !s.frees(tail.block, f) {
			barred[f] = never
		}
	}
	// The charges in the two gaps make way for the new one.
	freed := [2][]network.Charge{head.charges(), tail.charges()}
	for _, charges := range freed {
		s.router.Calendar.Cancel(charges)
	}
	price := s.router.Join(head.block.heads[head.at], i, j, tail.block.tails[tail.at], barred[:])
	for _, charges := range freed {
		s.router.Calendar.Book(charges)
	}
	return price
}

// frees reports whether a block's vehicle stands in the way of one more in a fleet.
func (s *Search) frees(b *block, fleet int32) bool {
	own := b.routed.Block.Fleet
	return own == fleet || s.room.Fleet[fleet] > 0 && s.net.Fleets[own].Depot == s.net.Fleets[fleet].Depot
}

// charges are those in the gap at a cut.
func (c cut) charges() []network.Charge {
	all := c.block.routed.Block.Charges
	for k := range all {
		if all[k].After == c.before() {
			return all[k : k+1]
		}
	}
	return nil
}

func (s *Search) work() int { return s.looks + s.router.Work }
