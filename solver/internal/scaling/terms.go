package scaling

import (
	"math"
	"slices"

	"github.com/reblock/reblock/solver/internal/graph"
	"github.com/reblock/reblock/timetable"
)

// Headways and transfers are strung into series, such as a line's departures
// through the day. A series has a mix of its own, over the times of all its trips,
// which the sweeps work out as they pass. Each trip then makes the two mixes agree.

// member is a trip's place in a series.
type member struct {
	trip int32
	// row starts the multipliers of the trip's copies. It is that of one of its terms.
	row int32
	// By direction: the term over which a sweep comes to it.
	from [2]neighbour
	// By direction and live copy: the weight of the series up to it, or on from it.
	weights [2][]float64
}

// neighbour is the member at the other end of a term.
type neighbour struct {
	// member is none at the end of a series.
	member int32
	// side is not the neighbour's, but that of the member which it is next to.
	side graph.Side
	// table holds the term's weights, by that member's live copy and then the neighbour's.
	// The member's copies come in batches, so that their sums run side by side.
	table [][batchSize]float32
}

// series holds all members.
type series struct {
	members []member
	// spans holds, by slot, where a trip's members start and end.
	spans [][2]int32
	// The members' slices are cut from these.
	weights []float64
	tables  [][batchSize]float32
	// Room to work in:
	excess        []float64
	paths, others [timetable.MaxShifts]float64
}

// newSeries goes through the trips in order, and continues each series that ends at one with a term to a later trip.
func newSeries(g *graph.Graph) series {
	s := series{spans: make([][2]int32, len(g.Sides))}
	begun := slices.Repeat([]int32{none}, len(g.Terms)) // the member at a term's earlier trip
	for _, i := range g.Problem.Trips {
		first := int32(len(s.members))
		next := [2]int32{first, first}
		for _, side := range g.Sides[i] {
			direction, earlier := graph.Forward, begun[side.Term]
			if earlier == none {
				direction = graph.Backward
			}
			at := next[direction]
			next[direction]++
			if int(at) == len(s.members) {
				s.members = append(s.members, member{trip: i, row: g.Terms[side.Term].Rows[side.Side], from: [2]neighbour{{member: none}, {member: none}}})
			}
			s.members[at].from[direction] = neighbour{member: earlier, side: side}
			if earlier == none {
				begun[side.Term] = at
			} else {
				s.members[earlier].from[graph.Backward].member = at
			}
		}
		s.spans[i] = [2]int32{first, int32(len(s.members))}
	}
	return s
}

// membersOf lists a trip's places in series, if its choice of times is still open and the terms count.
func (m *Mix) membersOf(trip int32) []member {
	if !m.Terms || len(m.trips[trip].live) < 2 {
		return nil
	}
	span := m.series.spans[trip]
	return m.series.members[span[0]:span[1]]
}

// weighTerms gives each pair of a term's live copies its weight, at the dual values that the layers were drawn at.
func (m *Mix) weighTerms() {
	if !m.Terms {
		return
	}
	s := &m.series
	weights, tables := 0, 0
	for k := range s.members {
		own := &s.members[k]
		weights += len(own.weights) * batchSize * batches(m.trips[own.trip].live)
		for _, from := range own.from {
			tables += m.tableSize(own, from)
		}
	}
	s.weights, s.tables = resized(s.weights, weights), resized(s.tables, tables)
	for k := range s.weights {
		s.weights[k] = 1
	}
	clear(s.tables)
	freeWeights, freeTables := s.weights, s.tables
	for k := range s.members {
		own := &s.members[k]
		for direction, from := range own.from {
			length, size := batchSize*batches(m.trips[own.trip].live), m.tableSize(own, from)
			own.weights[direction], freeWeights = freeWeights[:length], freeWeights[length:]
			own.from[direction].table, freeTables = freeTables[:size], freeTables[size:]
		}
		if before := own.from[graph.Forward]; before.member != none {
			m.weighTerm(before.side, before.table, s.members[before.member].from[graph.Backward].table)
		}
	}
}

func batches(copies []int32) int { return (len(copies) + batchSize - 1) / batchSize }

func (m *Mix) tableSize(own *member, from neighbour) int {
	if from.member == none {
		return 0
	}
	return batches(m.trips[own.trip].live) * len(m.trips[m.series.members[from.member].trip].live)
}

// weighTerm fills a term's tables: one side's, and the other's, which is its mirror.
func (m *Mix) weighTerm(side graph.Side, table, mirror [][batchSize]float32) {
	g, t := m.Graph, &m.Graph.Terms[side.Term]
	trip, other := t.Trips[side.Side], t.Trips[1-side.Side]
	first, _ := g.Span(trip)
	otherFirst, _ := g.Span(other)
	stride, otherStride := g.Strides(side)
	live, otherLive := m.trips[trip].live, m.trips[other].live
	excess, least := m.series.excess[:0], math.Inf(1)
	for _, a := range live {
		costs, dual := t.Costs[(a-first)*stride:], m.drawn[t.Rows[side.Side]+a-first]
		for _, b := range otherLive {
			reduced := float64(costs[(b-otherFirst)*otherStride]) - dual - m.drawn[t.Rows[1-side.Side]+b-otherFirst]
			excess = append(excess, reduced)
			if reduced < least {
				least = reduced
			}
		}
	}
	cold := 1 / m.Temperature
	for a := range live {
		for b := range otherLive {
			weight := decay(min(decayRange, (excess[a*len(otherLive)+b]-least)*cold))
			table[a/batchSize*len(otherLive)+b][a%batchSize], mirror[b/batchSize*len(live)+a][b%batchSize] = weight, weight
		}
	}
	m.series.excess = excess
}

// follow takes a sweep along a trip's series, as far as the trip.
func (m *Mix) follow(trip int32, direction int) {
	members := m.membersOf(trip)
	for k := range members {
		from := &members[k].from[direction]
		if from.member == none {
			continue
		}
		other := &m.series.members[from.member]
		first, _ := m.Graph.Span(other.trip)
		live := m.trips[other.trip].live
		sent, total := m.series.others[:len(live)], tiny
		for at, c := range live {
			sent[at] = other.weights[direction][at] * m.multiplier[other.row+c-first]
			total += sent[at]
		}
		weights, part := members[k].weights[direction], 1/total
		for at := 0; at < len(weights); at += batchSize {
			var a, b, c, d float64
			rows := from.table[at/batchSize*len(sent):][:len(sent)]
			for column, weight := range sent {
				row := &rows[column]
				a, b, c, d = a+float64(row[0])*weight, b+float64(row[1])*weight, c+float64(row[2])*weight, d+float64(row[3])*weight
			}
			*(*[batchSize]float64)(weights[at : at+batchSize]) = [batchSize]float64{a*part + faint, b*part + faint, c*part + faint, d*part + faint}
		}
	}
}

// negligible is added to each share, so that copies which nobody wants do not pull
// on the dual values. faint keeps a series going past a trip that no bus serves.
const (
	negligible = 1e-12
	faint      = 1e-40
)

// agree makes a trip's paths and each of its series share it out alike among its
// copies, at the geometric mean of their shares. It returns how far apart they were.
func (m *Mix) agree(trip int32) (off float64) {
	live, members := m.trips[trip].live, m.membersOf(trip)
	first, _ := m.Graph.Span(trip)
	paths, others := m.series.paths[:len(live)], m.series.others[:len(live)]
	for k := range members {
		own := &members[k]
		multipliers, before, after := m.multiplier[own.row:], own.weights[graph.Forward], own.weights[graph.Backward]
		var served, total float64
		for at, c := range live {
			paths[at], others[at] = m.copies[c].weight*m.copies[c].scale, before[at]*after[at]*multipliers[c-first]
			served, total = served+paths[at], total+others[at]
		}
		if !(served > tiny) {
			return off
		}
		perServed, perTotal := 1/served, 1/(total+tiny)
		for at, c := range live {
			share, otherShare := paths[at]*perServed+negligible, others[at]*perTotal+negligible
			off += math.Abs(share-otherShare) / 2
			was := multipliers[c-first]
			multipliers[c-first] = bounded(was * math.Sqrt(share/otherShare))
			m.copies[c].scale *= was / multipliers[c-first]
		}
	}
	return off
}

// rescale works out the scales of a trip's copies from the multipliers.
func (m *Mix) rescale(trip int32) {
	first, _ := m.Graph.Span(trip)
	members := m.membersOf(trip)
	for _, c := range m.trips[trip].live {
		paid := 1.0
		for k := range members {
			paid *= m.multiplier[members[k].row+c-first]
		}
		m.copies[c].scale = m.multiplier[trip] / bounded(paid)
	}
}

// absorbTerms brings the terms' dual values up to date. A member's multiplier is shared out
// between its two terms, so that each term on its own prefers the times that the series does.
func (m *Mix) absorbTerms() {
	g := m.Graph
	for _, i := range g.Problem.Trips {
		first, end := g.Span(i)
		live := m.trips[i].live
		for _, own := range m.membersOf(i) {
			for direction, from := range own.from {
				if from.member == none {
					continue
				}
				row, at := g.Terms[from.side.Term].Rows[from.side.Side], 0
				for c := first; c < end; c++ {
					// A copy without states goes along with the nearest that has some. Left behind, it might seem a bargain.
					if at+1 < len(live) && live[at+1]-c < c-live[at] {
						at++
					}
					change := math.Log(m.multiplier[own.row+live[at]-first])
					if own.from[1-direction].member != none {
						change = (change + math.Log(own.weights[1-direction][at]/own.weights[direction][at])) / 2
					}
					m.Duals[row+c-first] = m.drawn[row+c-first] + m.Temperature*change
				}
			}
		}
	}
}
