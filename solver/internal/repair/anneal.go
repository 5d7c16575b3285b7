package repair

import (
	"context"
	"math"
	"math/bits"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/tuning"
)

// chasesPerLook is how often the annealing asks whether to stop.
const chasesPerLook = 256

// Cooling is one run of the annealing.
type Cooling struct {
	Tries     int
	Hot, Cold cost // the first and last temperatures
	Seed      uint64
}

// Guide is what the pooled relaxation tells the search.
type Guide struct {
	// By slot: the trips worth trying after it and before it.
	after, before [][]int32
	// Dual values, by slot and by fleet. What a block costs beyond them is its
	// excess, and the excesses add up to the gap.
	tripDuals, fleetDuals []cost
}

// NewGuide aims the search at the given links.
func NewGuide(links []network.Link, tripDuals, fleetDuals []cost) *Guide {
	g := &Guide{after: make([][]int32, len(tripDuals)), before: make([][]int32, len(tripDuals)), tripDuals: tripDuals, fleetDuals: fleetDuals}
	for _, l := range links {
		g.after[l.From], g.before[l.To] = append(g.after[l.From], l.To), append(g.before[l.To], l.From)
	}
	return g
}

// Anneal gives each block one fleet, and then swaps tails between blocks. The
// result keeps the plan's shifts and has no more blocks, but may still need [Legalise].
func Anneal(ctx context.Context, v *network.View, p *network.Plan, g *Guide, c Cooling) *network.Plan {
	a := annealer{state: newState(v, p, g.tripDuals), guide: g, random: random(c.Seed)}
	a.state.assignFleets(ctx)
	for stage := 0; stage < tuning.AnnealStages && len(a.state.blocks) > 1 && ctx.Err() == nil; stage++ {
		a.setTemperature(float64(c.Hot) * math.Pow(float64(c.Cold+1)/float64(c.Hot+1), float64(stage)/(tuning.AnnealStages-1)))
		for k := range c.Tries / tuning.AnnealStages / tuning.AnnealBurst {
			a.chase(a.pick())
			if (k+1)%chasesPerLook == 0 && ctx.Err() != nil {
				break
			}
		}
	}
	return a.state.plan(p.Parks)
}

type annealer struct {
	state  *state
	guide  *Guide
	random random
	// allowances are the quantiles of how much worse a move may make things.
	allowances [256]cost
}

func (a *annealer) setTemperature(t float64) {
	for k := range a.allowances {
		a.allowances[k] = cost(-t * math.Log((float64(k)+0.5)/float64(len(a.allowances))))
	}
}

func (a *annealer) excess(b int32) cost {
	return a.state.cost(b) + a.guide.fleetDuals[a.state.blocks[b].Fleet]
}

// pick favours the blocks with most excess.
func (a *annealer) pick() (best int32) {
	for k := range tuning.AnnealRivals {
		if b := int32(scale(a.random.next(), len(a.state.blocks))); k == 0 || a.excess(b) > a.excess(best) {
			best = b
		}
	}
	return best
}

// chase tries swaps on one block, and after each follows the excess to the block that now has it.
func (a *annealer) chase(b int32) {
	for range tuning.AnnealBurst {
		// One draw makes several choices: its low byte the allowance, the next bit the
		// direction, the three after that whether to use a listed link, and the rest the places.
		trips, draw := a.state.blocks[b].Trips, a.random.next()
		if len(trips) == 0 {
			return
		}
		p, q := cut{b, scale(draw, len(trips))}, cut{}
		i, others := trips[p.at], a.guide.before
		forward := int(draw >> 8 & 1)
		p.at += forward
		if forward == 1 {
			others = a.guide.after
		}
		if n := len(others[i]); n > 0 && draw>>9&7 != 0 {
			j := others[i][scale(draw<<16, n)]
			q = cut{a.state.blockOf[j], int(a.state.place[j]) + 1 - forward}
		} else { // links by way of the depot are not listed, so meet any other block at that time
			q.block = int32(scale(a.random.next(), len(a.state.blocks)))
			q.at = a.state.links.placeFor(i, a.state.blocks[q.block].Trips)
		}
		if q.block == b || q.block == none || len(a.state.blocks[q.block].Trips) == 0 {
			continue
		}
		swapped := a.state.swapTails(p, q, a.allowances[uint8(draw)])
		if swapped && a.excess(q.block) > a.excess(b) {
			b = q.block
		}
	}
}

// random is a small generator that the compiler can inline.
type random uint64

func (r *random) next() uint64 {
	*r += 0xA0761D6478BD642F
	high, low := bits.Mul64(uint64(*r), uint64(*r)^0xE7037ED1A0B428DB)
	return high ^ low
}

// scale maps the upper bits of a draw onto 0 to n-1.
func scale(draw uint64, n int) int { return int(draw >> 32 * uint64(n) >> 32) }
