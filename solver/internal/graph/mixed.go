package graph

import (
	"context"
	"sort"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// Mixed draws direct connections as arcs, and a timeline for each depot and
// charger (thesis 3.2.4). If only is not nil it holds the direct connections to
// draw, each once. Without that and without a calendar, the graph is complete.
func Mixed(ctx context.Context, p Problem, only []network.Link) (*Graph, error) {
	b := newBuilder(p, func(k *network.Kind) *rule.Book { return k.Lenient })
	b.g.Complete = only == nil && b.g.Uses == nil
	// A gauge may depend on when a bus really arrived, which a chain forgets.
	b.addTrips(func(p *part) bool { return len(p.book.Rules) == 0 })
	if only == nil {
		b.g.Arcs = append(make([]Arc, 0, Size(p)), b.g.Arcs...)
		p.eachWindow(func(i int32, window []int32) {
			if ctx.Err() != nil {
				return
			}
			for _, j := range window {
				b.addDirect(i, j)
			}
		})
	}
	for _, l := range only {
		b.addDirect(l.From, l.To)
	}
	for _, own := range b.parts {
		b.walk.Book = own.book
		depots := make([]*timeline, len(own.byDepot))
		for d, fleets := range own.byDepot {
			if fleets != 0 && ctx.Err() == nil {
				depots[d] = b.depotTimeline(own, fleets)
			}
		}
		if len(own.kind.Plugs) > 0 && ctx.Err() == nil {
			b.addCharging(own, depots)
		}
		for _, t := range depots {
			b.draw(t)
		}
	}
	if b.g.Uses != nil {
		b.addRequired()
	}
	return b.finish(ctx)
}

// eachWindow calls visit with the trips that leave soon enough after each trip to follow it directly.
func (p *Problem) eachWindow(visit func(i int32, window []int32)) {
	n := p.Net
	var latest int32
	for _, i := range p.Trips {
		shifts := p.Shifts(i)
		latest = max(latest, shifts[len(shifts)-1])
	}
	from := func(time int32) int {
		return sort.Search(len(p.Trips), func(k int) bool { return n.Trips[p.Trips[k]].Depart >= time })
	}
	for _, i := range p.Trips {
		t := &n.Trips[i]
		first := from(t.Arrive + t.Rest + p.Shifts(i)[0] - latest)
		visit(i, p.Trips[first:max(first, from(t.Arrive+n.MaxLayover()+1))])
	}
}

// Size estimates the arcs of a problem's complete mixed graph, from a sample of its trips.
func Size(p Problem) int {
	const sampled = 16 // one trip in so many
	n, arcs, seen := p.Net, 0, 0
	kinds, pairwise := map[*network.Kind]bool{}, false
	for _, f := range n.Fleets {
		kinds[f.Kind], pairwise = true, pairwise || len(f.Kind.Lenient.Rules) > 0
	}
	p.eachWindow(func(i int32, window []int32) {
		seen++
		if seen%sampled != 1 {
			return
		}
		own := p.Shifts(i)
		arcs += len(own) * (2 + 4*len(n.Depots) + 4*len(n.Chargers))
		for _, j := range window {
			price, need := n.Direct(i, j)
			for _, shift := range p.Shifts(j) {
				reach := sort.Search(len(own), func(k int) bool { return price == never || shift-own[k] < need })
				if !pairwise {
					reach = min(reach, 1)
				}
				arcs += reach
			}
		}
	})
	return arcs * len(kinds) * len(p.Trips) / max(1, (seen+sampled-1)/sampled)
}

func (b *builder) addDirect(i, j int32) {
	g := b.g
	price, need := b.net.Direct(i, j)
	first, end := g.Span(i)
	head, last := g.Span(j)
	if price == never || first == end || head == last || g.Copies[last-1].Shift-g.Copies[first].Shift < need {
		return
	}
	link := b.link(i, j)
	for _, p := range b.parts {
		a := Arc{Fleets: p.fleets & b.net.Trips[i].Fleets & b.net.Trips[j].Fleets, Link: link}
		reach := first // the copies before it are in time
		for to := head; to < last && a.Fleets != 0; to++ {
			for reach < end && g.Copies[to].Shift-g.Copies[reach].Shift >= need {
				reach++
			}
			from, tails := first, p.served
			if p.ready[first] != none {
				from, tails = max(first, reach-1), p.ready
			}
			for ; from < reach; from++ {
				a.Tail, a.Head, a.Cost = tails[from], p.served[to], price+b.net.Wait*cost(g.Copies[to].Shift-g.Copies[from].Shift)
				b.addConnection(p, a, g.Copies[from].Call, g.Copies[to].Call)
			}
		}
	}
}

func (b *builder) addConnection(p *part, a Arc, from, to network.Call) {
	if p.book.Empty() {
		b.arc(a)
		return
	}
	b.walk.Book = p.book
	b.walk.Connect(from, to, func() {
		b.walk.Serve(to)
		a.Detail = b.walked()
		b.arc(a)
	})
}

// eachCopy calls visit for the copies that some of a part's fleets may serve, with those fleets.
func (b *builder) eachCopy(p *part, fleets uint64, visit func(c network.Call, node int32, fleets uint64)) {
	for c, node := range p.served {
		if node != none && b.g.Nodes[node].Fleets&fleets != 0 {
			visit(b.g.Copies[c].Call, node, b.g.Nodes[node].Fleets&fleets)
		}
	}
}

// depotTimeline draws one depot's pull-outs at the start of a block and pull-ins
// at its end, and returns the timeline of those in between.
func (b *builder) depotTimeline(p *part, all uint64) *timeline {
	t := &timeline{part: p, fleets: all, charger: none}
	b.eachCopy(p, all, func(c network.Call, node int32, fleets uint64) {
		fleet := fleetOf(fleets)
		pull := b.net.Pulls(c.Trip)[fleet]
		out := Arc{Cost: pull.Out, Fleets: fleets, Tail: p.source, Head: node, Link: linkInto(c.Trip)}
		in := Arc{Cost: pull.In, Fleets: fleets, Tail: node, Head: p.sink, Link: linkOutOf(c.Trip)}
		if out.Cost < never {
			b.addPullOuts(t, out, c, b.net.Garage(fleet), pull.Leave+c.Shift)
		}
		if in.Cost < never {
			b.addPullIns(t, in, c, b.net.Garage(fleet), pull.Ready+c.Shift)
		}
	})
	return t
}

func (b *builder) addPullOuts(t *timeline, a Arc, c network.Call, garage, leaves int32) {
	if t.part.book.Empty() {
		b.arc(a)
		t.leave(leaves, a)
		return
	}
	trip, w := &b.net.Trips[c.Trip], &b.walk
	run := b.net.Drive(garage, trip.From, trip.Depart)
	pauses, count := w.Pauses(run)
	for _, pause := range pauses[:count] {
		walk := func(first bool) int32 {
			w.At(garage, leaves-pause)
			w.PullOut(first, trip.From, run)
			w.Stand(b.net.Departs(c))
			w.Serve(c)
			return b.walked()
		}
		a.Detail = walk(true)
		b.arc(a)
		a.Detail = walk(false)
		// The pause counts towards the layover of the trip before, which the timeline has waited for.
		t.leave(leaves-max(0, pause-max(0, b.longestLayover-b.net.DepotStay)), a)
	}
}

func (b *builder) addPullIns(t *timeline, a Arc, c network.Call, garage, ready int32) {
	parking := a
	parking.Cost += b.net.VisitFee()
	if t.part.book.Empty() {
		b.arc(a)
		t.enter(ready, parking)
		return
	}
	trip, w := &b.net.Trips[c.Trip], &b.walk
	run := b.net.Drive(trip.To, garage, trip.Arrive)
	pauses, count := w.Pauses(run)
	for _, pause := range pauses[:count] {
		w.After(c)
		w.Stand(w.Clock + pause)
		w.Drive(rule.PullIn, garage, run)
		a.Detail = b.walked()
		parking.Detail = a.Detail
		b.arc(a)
		t.enter(max(ready, w.Clock+b.net.DepotStay), parking)
	}
}
