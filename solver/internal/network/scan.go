package network

import (
	"context"
	"slices"
	"sort"

	"github.com/reblock/reblock/solver/internal/parallel"
	"github.com/reblock/reblock/timetable"
)

// Link is a direct connection between two trips.
type Link struct {
	From, To int32
	// Reduced is its least reduced cost, where it comes from a scan.
	Reduced Cost
	// Age counts the solves since a pool last had a use for it.
	Age uint8
}

// Prices are dual values, by copy. An arc's reduced cost is its cost, plus
// Leave at its tail, less Enter at its head.
type Prices struct {
	Leave, Enter []Cost
	// Free takes the cost of every link as zero.
	Free bool
}

// departure is what a scan reads of the second trip, packed to stay in cache.
type departure struct {
	price      Cost // the least that its end adds to a reduced cost
	depart     int32
	from, home int16
}

// Scan prices every link of the view without holding them. For each trip it
// returns the links out of it whose reduced cost is under below: all of them if
// most is 0, else the best most. A cancelled scan returns only some.
func (v *View) Scan(ctx context.Context, p Prices, below Cost, most int) []Link {
	s := scanner{view: v, prices: p, below: below, most: most, departures: make([]departure, len(v.Active))}
	if !p.Free {
		s.wait = v.Wait
	}
	for k, j := range v.Active {
		d := departure{depart: v.Trips[j].Depart, from: int16(v.Trips[j].From), home: None, price: 1 << 61}
		if v.Home != nil {
			d.home = int16(v.Home[j])
		}
		for c := v.first[j]; c < v.first[j+1]; c++ {
			cost := s.wait*Cost(d.depart+v.Copies[c].Shift) - p.Enter[c]
			if !p.Free {
				cost += v.Copies[c].Enter
			}
			d.price, s.latest = min(d.price, cost), max(s.latest, v.Copies[c].Shift)
		}
		s.departures[k] = d
	}
	const chunk = 256
	found := make([][]Link, (len(v.Active)+chunk-1)/chunk)
	parallel.Each(len(found), func(part int) {
		if ctx.Err() != nil {
			return
		}
		for _, i := range v.Active[part*chunk : min((part+1)*chunk, len(v.Active))] {
			found[part] = s.from(i, found[part])
		}
	})
	return slices.Concat(found...)
}

// scanner holds what one scan shares between its trips.
type scanner struct {
	view       *View
	prices     Prices
	below      Cost
	most       int
	wait       Cost
	latest     int32 // the largest shift of any trip
	departures []departure
}

// from appends the links out of trip i.
func (s *scanner) from(i int32, links []Link) []Link {
	v := s.view
	a := &v.Trips[i]
	own := Cost(1 << 61)
	for c := v.first[i]; c < v.first[i+1]; c++ {
		cost := s.prices.Leave[c] - s.wait*Cost(a.Arrive+v.Copies[c].Shift)
		if !s.prices.Free {
			cost += v.Copies[c].Leave
		}
		own = min(own, cost)
	}
	sieve := sieve{roads: []road{{}}, ready: a.Arrive + a.Rest + v.Copies[v.first[i]].Shift - s.latest} // a matrix has one place
	if v.matrix == nil {
		sieve.roads = v.roads[a.To]
	}
	if !s.prices.Free {
		sieve.mask = -1
		for f := range v.Fleets {
			sieve.stray[f+1] = v.stray(i, int32(f))
		}
	}
	from := func(time int32) int {
		return sort.Search(len(s.departures), func(k int) bool { return s.departures[k].depart >= time })
	}
	start, below := len(links), s.below
	window := s.departures[:from(a.Arrive+v.maxLayover+1)]
	for k := from(sieve.ready); ; k++ {
		k = sieve.next(window, k, below-own)
		if k >= len(window) {
			return links
		}
		link := Link{From: i, To: v.Active[k]}
		link.Reduced = v.Reduced(&s.prices, link.From, link.To)
		if link.Reduced >= below {
			continue
		}
		links = append(links, link)
		if s.most == 0 {
			continue
		}
		for at := len(links) - 1; at > start && links[at-1].Reduced > link.Reduced; at-- {
			links[at], links[at-1] = links[at-1], link
		}
		if len(links)-start >= s.most {
			links = links[:start+s.most]
			below = links[len(links)-1].Reduced
		}
	}
}

// sieve rules out nearly all of one trip's links, by a bound on their reduced cost.
type sieve struct {
	roads []road
	ready int32
	mask  Cost // zero to leave the roads' costs out
	// stray is by the second trip's home, plus one.
	stray [timetable.MaxFleets + 1]Cost
}

// next returns the first departure from k on that might be reached for less than below.
func (s *sieve) next(window []departure, k int, below Cost) int {
	for ; k < len(window); k++ {
		d := &window[k]
		r := &s.roads[d.from]
		// Both are negative or not; one test is far easier to predict than two.
		if (d.price+r.extra&s.mask+s.stray[d.home+1]-below)&Cost(s.ready+r.seconds-d.depart-1) < 0 {
			break
		}
	}
	return k
}

// Reduced is the least reduced cost of a link's arcs, or a huge one if it has none.
func (v *View) Reduced(p *Prices, i, j int32) Cost {
	least := Cost(1 << 62)
	cost, need := v.Direct(i, j)
	cost += v.steering(i, j)
	if cost >= Never/2 {
		return least
	}
	v.staircase(i, j, need, func(leave, enter int32) {
		reduced := p.Leave[leave] - p.Enter[enter]
		if !p.Free {
			reduced += v.directCost(cost, leave, enter)
		}
		least = min(least, reduced)
	})
	return least
}

// Around lists every link into or out of the given trips that some shifts allow.
func (v *View) Around(trips []int32) (links []Link) {
	try := func(i, j int32) {
		if cost, need := v.Direct(i, j); cost < Never && v.Copies[v.first[j+1]-1].Shift-v.Copies[v.first[i]].Shift >= need {
			links = append(links, Link{From: i, To: j})
		}
	}
	for _, i := range trips {
		if v.Has(i) {
			for _, j := range v.Active {
				try(i, j)
				try(j, i)
			}
		}
	}
	return links
}

// Cheapest returns each trip's cheapest links: all of them if most is 0.
func (v *View) Cheapest(ctx context.Context, most int) []Link {
	zero := make([]Cost, len(v.Copies))
	return v.Scan(ctx, Prices{Leave: zero, Enter: zero}, Never, most)
}
