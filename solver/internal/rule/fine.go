package rule

import "github.com/reblock/reblock/solver/internal/tuning"

// A search that may break a rule for a fine can pass between valid plans that no
// small exchange joins. A bus that is short of some gauge buys what it lacks and
// goes on, so the fines of a head and a tail add up, as their costs do.

// Fining returns the book with a fine for lacking a whole span of any gauge.
// A bus that has served all the lines that it may buys a fresh start. A rule that a single stretch of legs breaks still holds.
func (b *Book) Fining(perSpan int64) *Book {
	fining := *b
	fining.Fines, fining.freshStart = !b.Empty(), int64(tuning.FreshStartSpans*float64(perSpan))
	for k, r := range b.Rules {
		fining.rates[k] = float64(perSpan) / float64(r.Span()+1)
	}
	return &fining
}

// Buy gives a state what it lacks for some legs, in either direction, and returns the fine.
func (b *Book) Buy(s *State, e *Effect, backward bool) (fine int64) {
	for k := range b.Rules {
		least := e.changes[k].Need
		if backward {
			least = -e.changes[k].Cap
		}
		if s.Gauge[k] < least {
			fine += int64(b.rates[k] * float64(least-s.Gauge[k]))
			s.Gauge[k] = least
		}
	}
	if b.lines.most > 0 && s.Lines.count == b.lines.most && (backward || !e.forget) && e.line != 0 && !s.Lines.has(e.line) {
		fine, s.Lines = fine+b.freshStart, Lines{}
	}
	return fine
}

// BuyFor gives a state what the rest of a block asks for, and returns the fine.
func (b *Book) BuyFor(s, asked *State) (fine int64) {
	for k := range b.Rules {
		if s.Gauge[k] < -asked.Gauge[k] {
			fine += int64(b.rates[k] * float64(-asked.Gauge[k]-s.Gauge[k]))
			s.Gauge[k] = -asked.Gauge[k]
		}
	}
	if !b.Meets(s, asked) {
		fine, s.Lines = fine+b.freshStart, Lines{}
	}
	return fine
}

// Beats reports whether s, which has saved some cost, is as good as another state.
func (b *Book) Beats(s, other *State, saved int64) bool {
	if !b.Fines {
		return b.Covers(s, other)
	}
	var fine float64
	for k := range b.Rules {
		fine += b.rates[k] * float64(max(0, other.Gauge[k]-s.Gauge[k]))
	}
	if s.Lines.count > 0 && !s.Lines.covers(&other.Lines) {
		fine += float64(b.freshStart)
	}
	return fine <= float64(saved)
}
