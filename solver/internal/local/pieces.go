package local

import (
	"slices"
)

// An exchange of pieces: two buses trade places at one crossing, and trade back
// at a later one. Each block keeps its start and its end, and so its depot and its
// length. One piece may be empty, which moves the other into a gap.

// crossing is a cut in each of two blocks.
type crossing [2]cut

// to is the piece from a cut to a later one of its block.
func (c cut) to(end cut) piece { return piece{c.block, int32(c.at), int32(end.at)} }

// leastCrossing is about the least that it adds to the links' cost that two buses trade places, or never.
func (s *Search) leastCrossing(c crossing) (change cost) {
	for k, own := range c {
		fresh := s.leastGap(own.before(), c[1-k].after())
		if fresh == never {
			return never
		}
		change += fresh - s.leastGap(own.before(), own.after())%never
	}
	return change
}

func (s *Search) leastGap(i, j int32) cost {
	switch {
	case i != none:
		return s.leastLink(i, j)
	case j != none:
		return min(s.margins[j].pull.Out, never/2)
	}
	return 0
}

// spliced is the cost of a block with the trips between two of its cuts replaced by a piece, or never.
func (s *Search) spliced(from, to cut, piece []int32) cost {
	if len(piece) == 0 {
		return s.joined(from, to)
	}
	front, last := from.block.heads[from.at], from.before()
	for k, j := range piece {
		s.scratch[k%2] = s.router.Extend(s.scratch[k%2][:0], front, last, j)
		front, last = s.scratch[k%2], j
	}
	return s.router.Join(front, last, to.after(), to.block.tails[to.at], nil)
}

// exchange trades the pieces between two crossings, if that adds less than limit to the cost.
func (s *Search) exchange(first, second crossing, limit cost) bool {
	blocks := []*block{first[0].block, first[1].block}
	var change cost
	for _, b := range blocks {
		s.label(b)
		s.router.Calendar.Cancel(b.routed.Block.Charges)
	}
	for k, b := range blocks {
		if change < never/2 {
			change += s.spliced(first[k], second[k], first[1-k].to(second[1-k]).trips()) - b.routed.Cost + s.touching(b)
		}
	}
	for _, b := range blocks {
		s.router.Calendar.Book(b.routed.Block.Charges)
	}
	return change < limit && s.trade(first, second, limit)
}

// trade is exchange without a first look at the labels.
func (s *Search) trade(first, second crossing, limit cost) bool {
	blocks := []*block{first[0].block, first[1].block}
	var sequences [][]int32
	for k, b := range blocks {
		trips := slices.Concat(b.trips()[:first[k].at], first[1-k].to(second[1-k]).trips(), b.trips()[second[k].at:])
		if len(trips) > 0 {
			sequences = append(sequences, trips)
		}
	}
	return s.replace(blocks, sequences, limit)
}

// laterCrossings appends those at which the links alone let two buses that have
// traded places trade back, for less than limit in all, within so many trips.
func (s *Search) laterCrossings(into []crossing, first crossing, trips int, limit cost) []crossing {
	a, b := first[0].block.trips(), first[1].block.trips()
	for endA := first[0].at; endA <= min(len(a), first[0].at+trips); endA++ {
		endB := first[1].at
		if endA > first[0].at {
			endB = max(endB, s.firstAfter(a[endA-1], b))
		}
		for last := min(len(b), endB+1); endB <= last; endB++ {
			second := crossing{{first[0].block, endA}, {first[1].block, endB}}
			if second != first && s.leastExchange(first, second) < limit {
				into = append(into, second)
			}
		}
	}
	return into
}

// leastExchange is about the least that an exchange adds to the links' cost, or never.
func (s *Search) leastExchange(first, second crossing) (change cost) {
	for k := range first {
		before, after, other := first[k].before(), second[k].after(), 1-k
		if first[k].at < second[k].at {
			change -= s.leastGap(before, first[k].after())%never + s.leastGap(second[k].before(), after)%never
		} else {
			change -= s.leastGap(before, after) % never
		}
		in, out := s.leastGap(before, after), cost(0)
		if first[other].at < second[other].at {
			in, out = s.leastGap(before, first[other].after()), s.leastGap(second[other].before(), after)
		}
		if in == never || out == never {
			return never
		}
		change += in + out
	}
	return change
}
