package local

import (
	"context"
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// A ring of tails: a head takes the tail of another block, whose head takes the
// tail of a third, and so on, until the last head takes the first one's tail. Two
// blocks make a plain swap. A ring from the end of one block to the start of
// another leaves an empty head with an empty tail, which is one vehicle fewer.

// hop is a cut whose tail has been taken by the head of the hop before.
type hop struct {
	cut cut
	// before and root are hops. The root's tail is the one that is still free.
	before, root int32
	depth        int32
	// change is what the ring so far adds to the cost.
	change cost
	// priced says that change is exact, and not the least that it could be.
	priced bool
}

// rings is a search for a ring, cheapest hop first.
type rings struct {
	s     *Search
	hops  []hop
	queue queue
	// A ring is followed only while it adds less than limit, and over so many blocks.
	limit cost
	depth int32
	seen  map[cut]bool
	// until is the work at which it gives up.
	until int
}

func (r *rings) push(h hop) {
	r.queue.put(h.change, len(r.hops))
	r.hops = append(r.hops, h)
}

func (r *rings) start(limit cost, depth int32, roots ...cut) {
	r.hops, r.queue, r.limit, r.depth = r.hops[:0], r.queue[:0], limit, depth
	clear(r.seen)
	for _, c := range roots {
		r.s.label(c.block)
		r.push(hop{cut: c, before: none, root: int32(len(r.hops)), depth: 1, change: r.s.touching(c.block), priced: true})
	}
}

// find makes the first ring that lowers the cost, among those through so many hops.
func (r *rings) find(ctx context.Context, hops int) bool {
	for hops > 0 && len(r.queue) > 0 && r.s.work() < r.until {
		at := r.queue.take()
		h := &r.hops[at]
		if r.seen[h.cut] {
			continue
		}
		if !h.priced {
			from := &r.hops[h.before]
			h.change, h.priced = from.change+r.s.passing(from.cut, h.cut)+r.s.touching(h.cut.block), true
			if h.change < r.limit {
				r.push(*h)
			}
			continue
		}
		if h.before != none && r.closes(at) {
			return true
		}
		if h.cut.at > 0 { // another ring may yet close at the start of a block
			r.seen[h.cut] = true
			r.branch(at)
		}
		if hops--; hops%tuning.HopsBetweenChecks == 0 && ctx.Err() != nil {
			break
		}
	}
	return false
}

// passing is what it adds to the cost that one cut's head takes another's tail.
func (s *Search) passing(head, tail cut) cost {
	return s.joined(head, tail) - head.head() - tail.tail() + s.relinking(head, tail)
}

// relinking is the price of the link that a tail gets, less that of the one that it had.
func (s *Search) relinking(head, tail cut) cost {
	return s.view.Published.Link(head.before(), tail.after()) - s.view.Published.Link(tail.before(), tail.after())
}

// leastPassing is about the least that passing can be.
func (s *Search) leastPassing(head, tail cut) cost {
	if head.at == 0 {
		return -never
	}
	link := s.leastLink(head.before(), tail.after())
	if link == never {
		return never
	}
	s.label(tail.block)
	return link + tail.block.tailCosts[tail.at] - tail.tail() + s.leastPrice(tail.after()) + s.relinking(head, tail)
}

func (s *Search) leastPrice(trip int32) cost {
	if trip == none {
		return 0
	}
	least := never
	for _, c := range s.choicesOf(trip) {
		least = min(least, c.Price)
	}
	return least
}

// branch queues the tails that a hop's head might take.
func (r *rings) branch(at int32) {
	s, h := r.s, r.hops[at]
	if h.depth >= r.depth {
		return
	}
	var used []*block
	for k := at; k != none; k = r.hops[k].before {
		used = append(used, r.hops[k].cut.block)
	}
	root := r.hops[h.root].cut
	for _, b := range s.blocks {
		first, last := s.firstAfter(h.cut.before(), b.trips()), len(b.trips())
		if slices.Contains(used, b) {
			// A whole block may go between the head of another and its own new tail.
			if b != root.block || root.after() != none || first > 0 || h.before == none {
				continue
			}
			last = 0
		}
		for k := first; k <= min(last, first+tuning.TailsPerBlock-1); k++ {
			tail := cut{b, k}
			least := h.change + s.leastPassing(h.cut, tail) + s.touching(b)
			if least < r.limit && !r.seen[tail] {
				r.push(hop{cut: tail, before: at, root: h.root, depth: h.depth + 1, change: least})
			}
		}
	}
	s.looks += len(s.blocks)
}

// closes makes the ring that ends with a hop, if that lowers the cost.
func (r *rings) closes(at int32) bool {
	h, root := r.hops[at], r.hops[r.hops[at].root].cut
	if h.change+r.s.leastPassing(h.cut, root) >= 0 || h.change+r.s.passing(h.cut, root) >= 0 {
		return false
	}
	var ring []cut
	for ; at != none; at = r.hops[at].before {
		ring = append(ring, r.hops[at].cut)
	}
	slices.Reverse(ring)
	return r.s.passTails(ring, 0)
}

// passTails gives each cut's head the tail of the next cut, and the last one's that of the first.
func (s *Search) passTails(ring []cut, limit cost) bool {
	var old []*block
	var sequences [][]int32
	for k, c := range ring {
		if len(c.block.trips()) > 0 && !slices.Contains(old, c.block) {
			old = append(old, c.block)
		}
		next := ring[(k+1)%len(ring)]
		sequences = append(sequences, slices.Concat(c.block.trips()[:c.at], next.block.trips()[next.at:]))
	}
	if last := len(ring) - 1; ring[0].block == ring[last].block { // the first block is both a tail and a head
		sequences[0] = slices.Concat(ring[last-1].block.trips()[:ring[last-1].at], sequences[0])
		sequences = sequences[:last-1]
	}
	return s.replace(old, slices.DeleteFunc(sequences, func(trips []int32) bool { return len(trips) == 0 }), limit)
}

func (s *Search) newRings() *rings { return &rings{s: s, seen: map[cut]bool{}, until: math.MaxInt} }

// Shed does without one vehicle after another, while more than fewest are in use and that lowers the cost, for about so much work.
func (s *Search) Shed(ctx context.Context, fewest, work int) (shed bool) {
	r := s.newRings()
	r.until = s.work() + work
	for len(s.blocks) > max(1, fewest) && ctx.Err() == nil {
		var ends []cut
		for _, b := range s.blocks {
			ends = append(ends, cut{b, len(b.trips())})
		}
		r.start(s.net.CheapestVehicle(), tuning.LongestRing, ends...)
		if !r.find(ctx, tuning.ShedHops) {
			break
		}
		shed = true
	}
	return shed
}

// Improve tries short rings at every cut of the blocks that are not as they were
// published, and again of those that change, until none gains or it has done so much work.
func (s *Search) Improve(ctx context.Context, work int) {
	r, done := s.newRings(), map[*block]bool{}
	for work += s.work(); s.work() < work && ctx.Err() == nil; {
		at := slices.IndexFunc(s.blocks, func(b *block) bool { return !b.untouched && !done[b] })
		if at < 0 {
			return
		}
		done[s.blocks[at]] = true
		s.improveAt(ctx, r, s.blocks[at])
	}
}

// WinBack does the same for all other blocks, starting from one that a seed picks,
// until so many are changed in all.
func (s *Search) WinBack(ctx context.Context, work, changed int, seed uint64) {
	r, blocks := s.newRings(), slices.Clone(s.blocks)
	work += s.work()
	for k := 0; k < len(blocks) && s.work() < work && s.Changed() < changed && ctx.Err() == nil; k++ {
		if b := blocks[(seed+uint64(k))%uint64(len(blocks))]; b.number != none {
			s.improveAt(ctx, r, b)
		}
	}
}

// improveAt makes the first move that gains and starts at a block.
func (s *Search) improveAt(ctx context.Context, r *rings, b *block) {
	s.reroute(b)
	for k := 1; b.number != none && k <= len(b.trips()); k++ {
		// A ring's first hops pay for touching their blocks before it can gain.
		r.start(2*s.touch.Each, tuning.ShortRing, cut{b, k})
		r.find(ctx, tuning.ShortRingHops)
	}
}

// TopUp lets the charges of the blocks that are not as they were published fill their batteries.
func (s *Search) TopUp() {
	for _, b := range s.blocks {
		if !b.untouched {
			s.router.TopUp(b.routed)
		}
	}
}
