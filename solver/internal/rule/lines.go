package rule

import (
	"math"

	"github.com/reblock/reblock/timetable"
)

// MostLines is the largest line number that a state can hold, plus one.
const MostLines = math.MaxUint16

// remembered is how many lines a state knows by name. Each further one counts
// anew whenever the bus comes to it, which errs on the safe side.
const remembered = 7

// Lines is the set of lines that a bus has served (thesis 5.3).
type Lines struct {
	known [remembered]uint16 // each line plus one, falling, and then zeros
	count uint16
}

// lineLimit is max_lines, or the zero value.
type lineLimit struct {
	most  uint16
	reset bool
}

func readLineLimit(x *timetable.Index, lenient bool) lineLimit {
	r := &x.Timetable().Rules
	// A limit of one that the depot resets is a rule on pairs of trips, which the network keeps to.
	if r.MaxLines == 0 || r.MaxLines == 1 && r.LinesResetAtDepot || lenient && r.MaxLines > remembered {
		return lineLimit{}
	}
	return lineLimit{most: uint16(min(r.MaxLines, MostLines/2)), reset: r.LinesResetAtDepot}
}

func (l lineLimit) add(e *Effect, leg *Leg) {
	switch {
	case l.most == 0:
	case leg.Kind == Trip:
		e.line = uint16(leg.Line + 1)
	case leg.Kind == PullIn && l.reset:
		e.forget = true
	}
}

// Count is the number of lines served.
func (l *Lines) Count() int { return int(l.count) }

// Hash is the same for equal sets.
func (l *Lines) Hash() (h uint64) {
	for k := 0; k < remembered && l.known[k] != 0; k++ {
		h = h*65599 + uint64(l.known[k])
	}
	return h<<4 + uint64(l.count)
}

func (l *Lines) visit(line, most uint16) bool {
	at := 0
	for at < remembered && l.known[at] > line {
		at++
	}
	if at < remembered && l.known[at] == line {
		return true
	}
	if l.count == most {
		return false
	}
	if l.count < remembered {
		for k := int(l.count); k > at; k-- {
			l.known[k] = l.known[k-1]
		}
		l.known[at] = line
	}
	l.count++
	return true
}

func (l *Lines) has(line uint16) bool {
	for _, own := range &l.known {
		if own <= line {
			return own == line
		}
	}
	return false
}

func (l *Lines) shared(other *Lines) (n uint16) {
	for k := 0; k < remembered && l.known[k] != 0; k++ {
		if other.has(l.known[k]) {
			n++
		}
	}
	return n
}

// covers reports whether l could take on the other's lines and still count no more.
func (l *Lines) covers(other *Lines) bool {
	if l.count >= other.count {
		return *l == *other
	}
	return l.count+min(other.count, remembered)-l.shared(other) <= other.count
}

func (l *Lines) intersect(other *Lines) {
	var both Lines
	for k := 0; k < remembered && l.known[k] != 0; k++ {
		if other.has(l.known[k]) {
			both.known[both.count] = l.known[k]
			both.count++
		}
	}
	*l = both
}

// LineBits is a rough set of lines, in which two may share a bit. A bus whose
// [Book.Open] has no bit of an effect's [Effect.Needs] cannot drive it, which is far quicker to see than by trying.
type LineBits uint64

const allLines = ^LineBits(0)

func bitOf(line uint16) LineBits { return 1 << (line % 64) }

// Open holds the lines that a bus may still serve.
func (b *Book) Open(s *State) (open LineBits) {
	if b.lines.most == 0 || s.Lines.count < b.lines.most {
		return allLines
	}
	for _, line := range s.Lines.known[:min(s.Lines.count, remembered)] {
		open |= bitOf(line)
	}
	return open
}

// Needs holds the line that an effect counts, or all lines if any bus has room for it.
func (e *Effect) Needs() LineBits {
	if e.line == 0 || e.forget {
		return allLines
	}
	return bitOf(e.line)
}
