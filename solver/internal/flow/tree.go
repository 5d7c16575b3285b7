package flow

import "slices"

// treeNode is a node of the basis tree. The nodes are also threaded in a ring,
// in an order where each subtree is one stretch that starts at its top.
type treeNode struct {
	parent     int32
	arc        int32 // to the parent
	up         int32 // 1 if that arc points at the parent, else -1
	size       int32 // nodes in the subtree
	last       int32 // the subtree's last node in the ring
	next, prev int32
}

func (p *Problem) root() int32 { return int32(len(p.supply)) }

func (p *Problem) apex(u, v int32) int32 {
	for u != v {
		if p.tree[u].size < p.tree[v].size {
			u = p.tree[u].parent
		} else {
			v = p.tree[v].parent
		}
	}
	return u
}

func (p *Problem) join(a, b int32) { p.tree[a].next, p.tree[b].prev = b, a }

// rehang cuts off the subtree under top, turns it so that inner is its top, and
// hangs it under outer by the entering arc.
func (p *Problem) rehang(top, inner, outer, entering, apex int32) {
	t := p.tree
	size, end, before := t[top].size, t[top].last, t[top].prev
	p.join(before, t[end].next)
	for v := t[top].parent; v != apex; v = t[v].parent {
		t[v].size -= size
	}
	for v := t[top].parent; v >= 0 && t[v].last == end; v = t[v].parent {
		t[v].last = before
	}

	end = p.turn(top, inner)
	t[inner].parent, t[inner].arc, t[inner].up = outer, entering, 1
	if p.arcs[entering].tail != inner {
		t[inner].up = -1
	}

	p.join(end, t[outer].next)
	p.join(outer, inner)
	for v := outer; v != apex; v = t[v].parent {
		t[v].size += size
	}
	for v := outer; v >= 0 && t[v].last == outer; v = t[v].parent {
		t[v].last = end
	}

	// Only differences of potential count, so move whichever side is smaller.
	change, v := -int64(t[inner].up)*p.reduced(int(entering)), inner
	if others := int32(len(t)) - size; others < size {
		change, v, size = -change, t[end].next, others
	}
	for range size {
		p.potential[v] += change
		v = t[v].next
	}
}

// turn reverses the path from inner up to top in a subtree that is cut off,
// and returns the last node of its new order. Each node on the path follows
// its former child, with the parts of its stretch that lay around that child's.
func (p *Problem) turn(top, inner int32) (end int32) {
	t := p.tree
	size := t[top].size
	v, old := inner, t[inner] // old is v as it was
	end = old.last
	after := t[end].next // what followed v's stretch
	t[inner].size = size
	for v != top {
		parent := old.parent
		above := t[parent]
		following := after
		if above.last != old.last {
			following = t[above.last].next
		}
		p.join(end, parent)
		end = old.prev
		if above.last != old.last {
			p.join(end, after)
			end = above.last
		}
		t[parent].parent, t[parent].arc, t[parent].up, t[parent].size = v, old.arc, -old.up, size-old.size
		v, old, after = parent, above, following
	}
	for ; v != inner; v = t[v].parent {
		t[v].last = end
	}
	t[inner].last = end
	return end
}

func (p *Problem) setPotentials() {
	root := p.root()
	p.potential[root] = 0
	for v := p.tree[root].next; v != root; v = p.tree[v].next {
		node := &p.tree[v]
		p.potential[v] = p.potential[node.parent] - int64(node.up)*p.arcs[node.arc].cost
	}
}

// needTree makes a basis if there is none. It keeps each arc of the forest that
// can carry what the nodes under it need, and hangs the other nodes from the root.
func (p *Problem) needTree() {
	if p.tree != nil {
		return
	}
	n, root := len(p.supply), p.root()
	p.tree = make([]treeNode, n+1)
	order := p.forest()
	excess := slices.Clone(p.supply)
	for _, v := range order {
		if node := &p.tree[v]; node.parent != root {
			p.flow[node.arc] = 0
		}
	}
	for a := n; a < len(p.arcs); a++ {
		if p.flow[a] < p.capacity[a] {
			p.flow[a] = 0
		} else if p.flow[a] > 0 {
			p.state[a] = Full
			excess[p.arcs[a].tail] -= p.flow[a]
			excess[p.arcs[a].head] += p.flow[a]
		}
	}
	for _, v := range slices.Backward(order) {
		node := &p.tree[v]
		node.size++
		amount := excess[v] * node.up
		if node.parent == root || amount < 0 || amount > p.capacity[node.arc] ||
			amount == 0 && node.up < 0 || amount == p.capacity[node.arc] && node.up > 0 {
			node.parent, node.arc, node.up = root, v, 1
			p.arcs[v], p.capacity[v] = arc{v, root, artificial}, Unlimited
			if excess[v] < 0 {
				node.up, p.arcs[v] = -1, arc{root, v, artificial}
			}
			amount = excess[v] * node.up
		} else {
			excess[node.parent] += excess[v]
		}
		p.flow[node.arc], p.state[node.arc] = amount, Basic
		p.tree[node.parent].size += node.size
	}
	p.thread(order)
}

// forest gives each node a parent, and returns the nodes with parents first.
// From a guess, it follows the arcs that have flow, and otherwise the cheapest
// ways to send flow to node 0. If the guess is optimal, so is that basis.
func (p *Problem) forest() (order []int32) {
	n := int32(len(p.supply))
	order = make([]int32, 0, n)
	if p.potential == nil {
		p.potential = make([]int64, n+1)
		for v := range n {
			p.tree[v], order = treeNode{parent: p.root(), up: 1}, append(order, v)
		}
		return order
	}
	s, placed := p.newSearch(), make([]bool, n)
	place := func(v, parent, a int32) {
		p.tree[v], placed[v], order = treeNode{parent: parent, arc: a, up: 1}, true, append(order, v)
		if parent != p.root() && p.arcs[a].tail != v {
			p.tree[v].up = -1
		}
	}
	for first := range n {
		s.reach(first, 0, -1)
		for len(s.queue) > 0 {
			nearest := s.queue.pop()
			if placed[nearest.node] {
				continue
			}
			if a := s.via[nearest.node]; a < 0 {
				place(nearest.node, p.root(), 0)
			} else {
				place(nearest.node, p.other(a, nearest.node), a)
			}
			for k := len(order) - 1; k < len(order); k++ {
				v := order[k]
				for _, a := range s.at(v) {
					switch u := p.other(a, v); {
					case placed[u]:
					case p.flow[a] > 0 && p.flow[a] < p.capacity[a]:
						place(u, v, a)
					case p.residual(a, u) > 0:
						s.reach(u, nearest.length+max(0, p.length(a, u)), a)
					}
				}
			}
		}
	}
	return order
}

// thread links the ring, given the nodes with parents first and their sizes.
func (p *Problem) thread(order []int32) {
	root := p.root()
	p.tree[root].parent, p.tree[root].size = -1, root+1
	ring, free := make([]int32, root+1), make([]int32, root+1) // free is the next place in a node's stretch
	ring[0], free[root] = root, 1
	for _, v := range order {
		parent := p.tree[v].parent
		ring[free[parent]], free[v] = v, free[parent]+1
		free[parent] += p.tree[v].size
	}
	for at, v := range ring {
		p.tree[v].last = ring[at+int(p.tree[v].size)-1]
		p.join(v, ring[(at+1)%len(ring)])
	}
}
