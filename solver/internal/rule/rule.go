// Package rule describes the rules on a whole block, each as a state that the
// bus carries. A rule says what a leg does to that state, and nothing else: the
// graph, the labels and the local search all work from that, and know no rule by name.
//
// The state is the lines served so far, and a gauge for each other rule. A gauge
// is a number of which more is better, such as the energy left, or the time by
// which the bus must rest. A new rule is a file here that calls register.
package rule

import (
	"slices"

	"github.com/reblock/reblock/timetable"
)

// Rule is a limit that a gauge can follow. Its values must be comparable.
type Rule interface {
	// Name is the rule's field in a timetable.
	Name() string
	// Change says what a leg does to the gauge.
	Change(*Leg) Change
	// Span is how far apart the gauges of two buses at one moment can be.
	Span() int32
	// Spent says that the gauge is an amount that legs use up, and not a deadline.
	Spent() bool
}

// pauser is a rule that a bus can meet by standing still for some seconds.
type pauser interface{ Pause() int32 }

// setAtStart is a rule whose gauge is a deadline that only a block's first leg sets.
type setAtStart interface{ setAtStart() }

// reader returns a vehicle type's rule, or nil if it has none of that kind. A
// lenient rule rounds in the bus's favour, and any other against it.
type reader func(x *timetable.Index, vehicleType string, lenient bool) Rule

var readers []reader

func register(r reader) {
	readers = append(readers, r)
	if len(readers) > Gauges {
		panic("rule.Gauges must be at least the number of rules")
	}
}

// Kind says what a bus does in a leg.
type Kind uint8

// The kinds of leg. A Charge lies within a Stand.
const (
	PullOut Kind = iota
	Trip
	Deadhead
	PullIn
	Stand
	Charge
)

// Leg is one thing that a bus does. Times are seconds of the service day.
type Leg struct {
	Kind       Kind
	Start, End int32
	Km         float64
	// First marks the pull-out that starts a block.
	First bool
	// Line and Reliefs are a trip's. Reliefs are seconds from its start, rising.
	Line    int32
	Reliefs []int32
	// AtRelief marks a stand at a relief place from one trip to the next.
	AtRelief bool
	// KWh is the most that a charge can add.
	KWh float64
}

// Book holds the rules of one vehicle type. The zero value has none.
type Book struct {
	// Rules[k] reads gauge k.
	Rules []Rule
	// Pause is the stand that some rule takes note of, or 0.
	Pause int32
	// Fines says that a bus may buy what it lacks of a gauge, at rates, and a fresh start on its lines.
	Fines bool

	rates      [Gauges]float64
	freshStart int64
	lines      lineLimit
}

// Read returns the rules of a vehicle type. A block that keeps to a strict book
// is valid, and a valid block keeps to a lenient one.
func Read(x *timetable.Index, vehicleType string, lenient bool) *Book {
	b := &Book{lines: readLineLimit(x, lenient)}
	for _, read := range readers {
		r := read(x, vehicleType, lenient)
		if r == nil {
			continue
		}
		b.Rules = append(b.Rules, r)
		if p, ok := r.(pauser); ok {
			b.Pause = max(b.Pause, p.Pause())
		}
	}
	return b
}

// Empty reports whether a bus carries no state at all.
func (b *Book) Empty() bool { return len(b.Rules) == 0 && b.lines.most == 0 }

// CountsLines reports whether a bus carries the lines that it has served.
func (b *Book) CountsLines() bool { return b.lines.most > 0 }

// Equal reports whether two books hold the same rules.
func (b *Book) Equal(other *Book) bool {
	return b.lines == other.lines && slices.Equal(b.Rules, other.Rules)
}

// SetAtStart returns the first gauge that is a deadline which only a block's first leg sets, or -1.
func (b *Book) SetAtStart() (gauge int) {
	return slices.IndexFunc(b.Rules, func(r Rule) bool {
		_, is := r.(setAtStart)
		return is
	})
}

// Only returns a book with just one of the rules.
func (b *Book) Only(k int) *Book { return &Book{Rules: b.Rules[k : k+1], Pause: b.Pause} }

// Add makes an effect end with one more leg.
func (b *Book) Add(e *Effect, leg *Leg) {
	for k, r := range b.Rules {
		e.Impossible = !e.changes[k].extend(r.Change(leg)) || e.Impossible
	}
	b.lines.add(e, leg)
}
