package local

// piece is the trips of a block from one cut to another.
type piece struct {
	block    *block
	from, to int32
}

func whole(b *block) piece { return piece{b, 0, int32(len(b.trips()))} }

func (p piece) trips() []int32 { return p.block.trips()[p.from:p.to] }
func (p piece) start() cut     { return cut{p.block, int(p.from)} }
func (p piece) end() cut       { return cut{p.block, int(p.to)} }
func (p piece) empty() bool    { return p.from == p.to }

// ledger says what pieces are worth, by their trips' dual values, and about what their links cost.
type ledger struct {
	s     *Search
	duals []cost // by slot
	sums  map[*block]*sums
}

// sums are running ones: of the dual values before each cut of a block, and of the links at the cuts before it.
type sums struct {
	duals, links []cost
	// relinked is the price of the block's new links.
	relinked cost
}

func (l *ledger) of(b *block) *sums {
	if l.sums[b] == nil {
		own := &sums{duals: []cost{0}, links: []cost{0}, relinked: l.s.newLinks(none, b.trips(), none)}
		for k := range len(b.trips()) + 1 {
			at := cut{b, k}
			own.links = append(own.links, own.links[k]+l.link(at.before(), at.after())%never)
			if at.after() != none {
				own.duals = append(own.duals, own.duals[k]+l.duals[at.after()])
			}
		}
		l.sums[b] = own
	}
	return l.sums[b]
}

// link is about the least that it costs for one trip to follow another, or at least never. Either may be none.
func (l *ledger) link(i, j int32) cost { return l.s.leastGap(i, j) + l.s.view.Published.Link(i, j) }

func (s *sums) worth(p piece) cost { return s.duals[p.to] - s.duals[p.from] }

// inside is for the links within a piece, and span for those with the two that join it to its block.
func (s *sums) inside(p piece) cost { return s.links[max(p.to, p.from+1)] - s.links[p.from+1] }
func (s *sums) span(p piece) cost   { return s.links[p.to+1] - s.links[p.from] }

// reduced is a block's reduced cost, with the price of its new links.
func (l *ledger) reduced(b *block) cost {
	own := l.of(b)
	l.s.price(b)
	return b.routed.Cost + own.relinked - own.worth(whole(b))
}

// newLinks is the price of those links that were not published, from one trip through some others to a last.
func (s *Search) newLinks(from int32, trips []int32, to int32) (price cost) {
	for _, j := range trips {
		price, from = price+s.view.Published.Link(from, j), j
	}
	return price + s.view.Published.Link(from, to)
}

// hosting is what it adds to a block's cost that a guest takes the place of one of its pieces, or about never.
func (s *Search) hosting(hole, guest piece) cost {
	before, after := hole.start().before(), hole.end().after()
	s.label(hole.block)
	s.label(guest.block)
	var price cost
	switch {
	case guest.empty():
		price = s.joined(hole.start(), hole.end())
	case before == none && guest.start().before() == none:
		price = s.joined(guest.end(), hole.end())
	case after == none && guest.end().after() == none:
		price = s.joined(hole.start(), guest.start())
	default:
		s.router.Calendar.Cancel(hole.block.routed.Block.Charges)
		price = s.spliced(hole.start(), hole.end(), guest.trips())
		s.router.Calendar.Book(hole.block.routed.Block.Charges)
	}
	return price + s.newLinks(before, guest.trips(), after) - hole.block.routed.Cost - s.newLinks(before, hole.trips(), after)
}
