package graph

import (
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// An amount, such as the distance that a block may drive, can be priced in place of
// being carried. A bus is then paid for all that it gets, and pays for all that it uses.
// A valid block uses no more than it gets, so it costs no more for that.

// Amount is a gauge that legs use up. Its dual value is the price of its whole span.
type Amount struct {
	Book  *rule.Book
	Gauge int
	key   uint64
}

func (g *Graph) listAmounts() {
	for f, source := range g.Sources {
		book := g.Nodes[source].Book
		if slices.ContainsFunc(g.Amounts, func(a Amount) bool { return a.Book == book }) {
			continue
		}
		for gauge, r := range book.Rules {
			if r.Spent() {
				g.Amounts = append(g.Amounts, Amount{book, gauge, network.Mix(g.Problem.Net.Fleets[f].Key, xxhash.Sum64String(r.Name()))})
			}
		}
	}
}

// rebate is what a bus is paid on an arc, for the most that the arc can add to its amounts.
func (g *Graph) rebate(d Duals, a *Arc) (paid cost) {
	book, first := g.Nodes[a.Head].Book, slices.Contains(g.Sources, a.Tail)
	for k, amount := range g.Amounts {
		if amount.Book == book {
			price := max(0, min(d[int(g.Rows.Amounts)+k], float64(g.Problem.Net.Unserved)))
			paid += cost(math.Ceil(price * book.Adds(&g.Effects[a.Detail], amount.Gauge, first)))
		}
	}
	return paid
}
