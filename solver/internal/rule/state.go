package rule

// State is what a bus carries at some point of its block. Going backwards, it
// is what the rest of the block asks for, with each gauge's need negated, so
// that more is better in both directions.
type State struct {
	Gauge [Gauges]int32
	Lines Lines
}

// Effect is what a stretch of legs does to a state. It holds at most one trip, as its last leg.
type Effect struct {
	changes [Gauges]Change
	line    uint16 // as Lines holds it, or 0
	forget  bool   // the count of lines starts again
	// Impossible says that no bus can drive the stretch.
	Impossible bool
}

// Nothing is the effect of no leg.
var Nothing = func() (e Effect) {
	for k := range e.changes {
		e.changes[k] = unchanged
	}
	return e
}()

// Home is the state before a block's first leg, and what is asked for after its last.
func (b *Book) Home() (s State) {
	for k := range b.Rules {
		s.Gauge[k] = plenty
	}
	return s
}

// Forward takes a bus through some legs, and reports whether it keeps to the rules.
func (b *Book) Forward(s *State, e *Effect) bool {
	for k := range b.Rules {
		c := &e.changes[k]
		if s.Gauge[k] < c.Need {
			return false
		}
		s.Gauge[k] = min(s.Gauge[k]+c.Gain, c.Cap)
	}
	if e.forget {
		s.Lines = Lines{}
	}
	return b.visit(s, e)
}

// Backward turns what is asked for after some legs into what is asked for before
// them, and reports whether any bus could give that.
func (b *Book) Backward(s *State, e *Effect) bool {
	for k := range b.Rules {
		c := &e.changes[k]
		if s.Gauge[k] < -c.Cap {
			return false
		}
		s.Gauge[k] = min(s.Gauge[k]+c.Gain, -c.Need)
	}
	if !b.visit(s, e) {
		return false
	}
	if e.forget {
		s.Lines = Lines{}
	}
	return true
}

func (b *Book) visit(s *State, e *Effect) bool {
	return e.line == 0 || b.lines.most == 0 || s.Lines.visit(e.line, b.lines.most)
}

// Adds is the most that some legs add to a gauge, in its spans. The first legs of a block start it from nothing.
func (b *Book) Adds(e *Effect, gauge int, first bool) float64 {
	added := e.changes[gauge].Gain
	if first {
		added = e.changes[gauge].Cap
	}
	// A gauge stays within a span of zero, and counting less than was used only favours the bus.
	return max(-1, min(2, float64(added)/float64(max(1, b.Rules[gauge].Span()))))
}

// Meets reports whether a bus has what the rest of a block asks for.
func (b *Book) Meets(has, asked *State) bool {
	for k := range b.Rules {
		if has.Gauge[k]+asked.Gauge[k] < 0 {
			return false
		}
	}
	return b.lines.most == 0 || has.Lines.count+asked.Lines.count-has.Lines.shared(&asked.Lines) <= b.lines.most
}

// Covers reports whether s allows all that other does.
func (b *Book) Covers(s, other *State) bool {
	for k := range b.Rules {
		if s.Gauge[k] < other.Gauge[k] {
			return false
		}
	}
	return s.Lines.count == 0 || s.Lines.covers(&other.Lines)
}

// MayCover reports whether a state can cover any but itself.
func (b *Book) MayCover(s *State) bool { return len(b.Rules) > 0 || s.Lines.count < b.lines.most }

// Widen makes s cover another state too.
func (b *Book) Widen(s, other *State) {
	for k := range b.Rules {
		s.Gauge[k] = max(s.Gauge[k], other.Gauge[k])
	}
	s.Lines.intersect(&other.Lines)
}

// Range is, for each gauge, the least that a bus can have at some point of a
// graph. Going backwards it is the most that can be asked for, negated.
type Range [Gauges]int32

// Narrowest is the range of a point that nothing has reached yet.
func (b *Book) Narrowest() Range { return b.Home().Gauge }

// Stretch makes r hold what some legs can leave of another range.
func (b *Book) Stretch(r, before *Range, e *Effect, backward bool) {
	for k := range b.Rules {
		c := e.changes[k]
		if backward {
			c.Need, c.Cap = -c.Cap, -c.Need
		}
		r[k] = min(r[k], max(before[k], c.Need)+c.Gain, c.Cap)
	}
}

// Enough turns a point's ranges in the two directions into the most that a
// state in each can make use of. States that differ only beyond that are one.
func (b *Book) Enough(forward, backward *Range) {
	for k := range b.Rules {
		forward[k], backward[k] = max(forward[k], -backward[k]), max(backward[k], -forward[k])
	}
}

// Trim drops what a state holds beyond enough.
func (b *Book) Trim(s *State, enough *Range) {
	for k := range b.Rules {
		s.Gauge[k] = min(s.Gauge[k], enough[k])
	}
}

// Then makes an effect end with another.
func (b *Book) Then(e, next *Effect) {
	for k := range b.Rules {
		e.Impossible = !e.changes[k].extend(next.changes[k]) || e.Impossible
	}
	e.line, e.forget, e.Impossible = next.line, e.forget || next.forget, e.Impossible || next.Impossible
}

// AsGood reports whether an effect leaves every bus as well off as another with the same trip.
func (b *Book) AsGood(e, other *Effect) bool {
	for k := range b.Rules {
		own, rival := &e.changes[k], &other.changes[k]
		if own.Need > rival.Need || own.Gain < rival.Gain || own.Cap < rival.Cap {
			return false
		}
	}
	return e.forget || !other.forget
}

// Rivals is Covers, but for which lines the two have served.
func (b *Book) Rivals(s, other *State) bool {
	alike := *other
	alike.Lines = s.Lines
	return s.Lines.count <= other.Lines.count && b.Covers(s, &alike)
}
