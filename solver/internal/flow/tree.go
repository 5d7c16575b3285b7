package flow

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

// growTree makes the first basis. It keeps each hinted arc that can carry what
// the nodes under it need, and hangs the other nodes from the root.
func (p *Problem) growTree() {
	n, root := len(p.supply), p.root()
	p.tree, p.potential = make([]treeNode, n+1), make([]int64, n+1)
	excess := append([]int32(nil), p.supply...)
	for a := n; a < len(p.arcs); a++ {
		if p.state[a] == Full && p.capacity[a] == Unlimited {
			p.state[a] = Empty
		}
		if p.state[a] == Full {
			p.flow[a] = p.capacity[a]
			excess[p.arcs[a].tail] -= p.flow[a]
			excess[p.arcs[a].head] += p.flow[a]
		}
	}
	order := p.hintedForest()
	for k := n - 1; k >= 0; k-- {
		v := order[k]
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

// hintedForest gives each node a parent along the arcs hinted as basic, and
// returns the nodes with parents first. It clears those hints.
func (p *Problem) hintedForest() (order []int32) {
	n := len(p.supply)
	start := make([]int32, n+2)
	var hinted []int32
	for a := n; a < len(p.arcs); a++ {
		if p.state[a] == Basic {
			p.state[a], hinted = Empty, append(hinted, int32(a))
			start[p.arcs[a].tail+2]++
			start[p.arcs[a].head+2]++
		}
	}
	for v := range n {
		start[v+2] += start[v+1]
	}
	incident := make([]int32, 2*len(hinted))
	for _, a := range hinted {
		for _, v := range [2]int32{p.arcs[a].tail, p.arcs[a].head} {
			incident[start[v+1]] = a
			start[v+1]++
		}
	}
	order = make([]int32, 0, n)
	for first := range int32(n) {
		if p.tree[first].up != 0 {
			continue
		}
		p.tree[first] = treeNode{parent: p.root(), up: 1}
		order = append(order, first)
		for k := len(order) - 1; k < len(order); k++ {
			v := order[k]
			for _, a := range incident[start[v]:start[v+1]] {
				child, up := p.arcs[a].tail, int32(1)
				if child == v {
					child, up = p.arcs[a].head, -1
				}
				if p.tree[child].up == 0 {
					p.tree[child], order = treeNode{parent: v, arc: a, up: up}, append(order, child)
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
