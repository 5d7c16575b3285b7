package local

import (
	"cmp"
	"context"
	"slices"

	"github.com/reblock/reblock/solver/internal/tuning"
)

// A chain of pieces: a piece of one block goes into a second, which gives up the trips that
// are in its way. Those go into a third, and so on, until a piece fits into a gap, or into the
// hole in the first block. Unlike a ring of tails it leaves most of each block as it was, and so
// finds room where few blocks' lines, types or depots go together.
//
// The loose piece counts at its trips' dual values, which is about what a place for it
// will cost. So only the few chains are followed whose new blocks have little reduced cost.

// move is a piece that has made way for that of the move before.
type move struct {
	piece piece
	// before and root are moves. The root's piece has left the hole.
	before, root int32
	// depth counts the chain's blocks, and touched those that were as published.
	depth, touched int16
	// priced says that change is exact, and not an estimate.
	priced bool
	// change is what the chain adds to the cost of its blocks.
	change cost
}

// chains is a search for a chain, most promising move first.
type chains struct {
	s      *Search
	ledger ledger
	moves  []move
	queue  queue
	seen   map[piece]bool
	// least is the lowest reduced cost of any block, which a new one is not expected to beat.
	least cost
	// changed counts the blocks that were changed before the chain.
	changed int
}

func (s *Search) newChains(duals []cost) *chains {
	return &chains{s: s, seen: map[piece]bool{}, ledger: ledger{s: s, duals: duals, sums: map[*block]*sums{}}}
}

// start begins a search with the pieces of a block.
func (c *chains) start(first *block) {
	c.moves, c.queue, c.changed, c.least = c.moves[:0], c.queue[:0], c.s.Changed(), never
	clear(c.seen)
	for _, b := range c.s.blocks {
		c.least = min(c.least, c.ledger.reduced(b))
	}
	count := whole(first).to
	for from := range count {
		for to := from + 1; to <= count; to++ {
			if movable(piece{first, from, to}) {
				c.root(piece{first, from, to})
			}
		}
	}
}

// movable reports whether a piece is short, or a head or a tail, which is priced without a walk through it.
func movable(p piece) bool {
	return p.to-p.from <= tuning.PieceTrips || p.start().before() == none || p.end().after() == none
}

func (c *chains) root(p piece) {
	m := move{piece: p, before: none, root: int32(len(c.moves)), depth: 1, priced: true}
	if p.block.untouched {
		m.touched = 1
	}
	m.change = c.s.hosting(p, piece{block: p.block})
	c.push(m, m.change+c.worth(p))
}

func (c *chains) worth(p piece) cost { return c.ledger.of(p.block).worth(p) }

// ends reports whether a move leaves no piece loose.
func (c *chains) ends(m *move) bool {
	return m.piece.empty() || m.before != none && m.piece == c.moves[m.root].piece
}

// push queues a move whose chain is expected to add so much to the cost, if that is a gain worth its blocks.
func (c *chains) push(m move, expected cost) {
	expected += c.s.touch.Price(c.changed, int(m.touched))
	if expected < 0 {
		c.queue.put(expected, len(c.moves))
		c.moves = append(c.moves, m)
	}
}

// find makes the first chain that lowers the cost, unless the search's work reaches a limit first.
func (c *chains) find(ctx context.Context, until int) {
	for tries := 0; len(c.queue) > 0 && c.s.work() < until; tries++ {
		if tries%tuning.HopsBetweenChecks == 0 && ctx.Err() != nil {
			break
		}
		at := c.queue.take()
		m := c.moves[at]
		ends := c.ends(&m)
		switch {
		case !ends && c.seen[m.piece]:
		case !m.priced:
			c.price(m)
		case !ends:
			c.seen[m.piece] = true
			c.branch(at)
		case c.carryOut(at):
			return
		}
	}
}

// price queues a move again at its true cost.
func (c *chains) price(m move) {
	from, root := &c.moves[m.before], &c.moves[m.root]
	m.change, m.priced = from.change+c.s.hosting(m.piece, from.piece), true
	if m.piece == root.piece { // the hole is filled
		c.push(m, m.change-root.change)
	} else {
		c.push(m, m.change+c.worth(m.piece))
	}
}

// branch queues the places that a move's piece might take.
func (c *chains) branch(at int32) {
	s, m := c.s, c.moves[at]
	trips, hole := m.piece.trips(), c.moves[m.root].piece
	first, last, inside := trips[0], trips[len(trips)-1], c.ledger.of(m.piece.block).inside(m.piece)
	if m.before != none {
		links := c.ledger.link(hole.start().before(), first) + c.ledger.link(last, hole.end().after())
		if links < never { // the block may become cheaper by more than its links
			c.price(move{piece: hole, before: at, root: m.root, depth: m.depth, touched: m.touched})
		}
	}
	if m.depth >= tuning.LongestRing {
		return
	}
	var used []*block
	for k := at; k != none; k = c.moves[k].before {
		used = append(used, c.moves[k].piece.block)
	}
	var starts, ends []place
	for _, b := range s.blocks {
		if slices.Contains(used, b) {
			continue
		}
		next, own := move{before: at, root: m.root, depth: m.depth + 1, touched: m.touched}, c.ledger.of(b)
		if b.untouched {
			next.touched++
		}
		// Links that promise more than this break a rule, or need a dearer bus.
		best := m.change + c.worth(m.piece) + c.least - c.ledger.reduced(b)
		starts, ends = c.places(starts[:0], ends[:0], b, first, last)
		for _, from := range starts {
			for _, to := range ends {
				next.piece = piece{b, from.at, to.at}
				if next.piece != whole(b) && movable(next.piece) {
					c.push(next, max(best, m.change+from.link+inside+to.link-own.span(next.piece)+own.worth(next.piece)))
				}
			}
		}
		s.looks += len(starts) * len(ends)
	}
}

// place is a cut of a block, with about the cost of a link between it and a guest.
type place struct {
	at   int32
	link cost
}

// places appends the cuts of a block after which a guest may start, and those before
// which it may end: the nearest ones in time, and the block's own start and end.
func (c *chains) places(starts, ends []place, b *block, first, last int32) (_, _ []place) {
	trips := b.trips()
	after := c.s.firstAfter(last, trips)
	for k := after; k > 0 && len(starts) < tuning.CutsPerBlock; k-- {
		link := c.ledger.link(trips[k-1], first)
		if link < never {
			starts = append(starts, place{int32(k), link})
		}
		c.s.looks++
	}
	for k := after; k < len(trips) && len(ends) < tuning.CutsPerBlock; k++ {
		link := c.ledger.link(last, trips[k])
		if link < never {
			ends = append(ends, place{int32(k), link})
		}
		c.s.looks++
	}
	return append(starts, place{0, c.ledger.link(none, first)}), append(ends, place{int32(len(trips)), c.ledger.link(last, none)})
}

// carryOut makes the chain that ends with a move, if that lowers the cost.
func (c *chains) carryOut(at int32) bool {
	var old []*block
	var sequences [][]int32
	for ; at != none && !slices.Contains(old, c.moves[at].piece.block); at = c.moves[at].before {
		m := c.moves[at]
		var guest []int32
		if m.before != none {
			guest = c.moves[m.before].piece.trips()
		}
		own := m.piece.block.trips()
		old, sequences = append(old, m.piece.block), append(sequences, slices.Concat(own[:m.piece.from], guest, own[m.piece.to:]))
	}
	return c.s.replace(old, slices.DeleteFunc(sequences, func(trips []int32) bool { return len(trips) == 0 }), 0)
}

// Rehousing is a spell of search for chains.
type Rehousing struct {
	// Duals are by slot.
	Duals []cost
	Work  int
	// Until so many blocks are changed, a chain may start at any block. From then on it starts only at those.
	Until int
}

// Rehouse makes chains that gain, starting at the blocks with the highest reduced cost.
func (s *Search) Rehouse(ctx context.Context, r Rehousing) {
	c, done, until := s.newChains(r.Duals), map[*block]bool{}, s.work()+r.Work
	for s.work() < until && ctx.Err() == nil {
		anywhere := s.Changed() < r.Until
		open := slices.DeleteFunc(slices.Clone(s.blocks), func(b *block) bool { return done[b] || b.untouched && !anywhere })
		if len(open) == 0 {
			return
		}
		b := slices.MaxFunc(open, func(a, b *block) int { return cmp.Compare(c.ledger.reduced(a), c.ledger.reduced(b)) })
		done[b] = true
		c.start(b)
		c.find(ctx, min(until, s.work()+int(tuning.ChainShareOfWork*float64(r.Work))))
	}
}
