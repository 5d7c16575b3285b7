// Package inp reads the instances of Pepin, Desaulniers, Hertz and Huisman
// (2009): the numbers of depots and trips, the depots' capacities, and a square
// matrix of arc costs.
package inp

import (
	"bytes"
	"fmt"
	"math"

	"github.com/reblock/reblock/timetable"
)

// MaxTrips keeps the matrix within 400 MB.
const MaxTrips = 10_000

// Matches reports whether UTF-8 text starts as an .inp file does: with three
// whole numbers, and no time of day soon after, as a grid of numbered stops has.
func Matches(text []byte) bool {
	const sampleBytes = 4096
	s := scanner{text: text[:min(len(text), sampleBytes)]}
	for range 3 {
		if _, err := s.number(); err != nil {
			return false
		}
	}
	return !bytes.Contains(s.text, []byte(":"))
}

// Parse reads UTF-8 text. Any white space separates the numbers.
func Parse(text []byte) (*timetable.Matrix, error) {
	s := scanner{text: text}
	depots, err := s.within("the number of depots", 1, timetable.MaxFleets)
	if err != nil {
		return nil, err
	}
	trips, err := s.within("the number of trips", 0, MaxTrips)
	if err != nil {
		return nil, err
	}
	m := &timetable.Matrix{Trips: trips, Capacities: make([]int, depots)}
	for i := range m.Capacities {
		if m.Capacities[i], err = s.within("a depot's capacity", 0, math.MaxInt32); err != nil {
			return nil, err
		}
	}
	side := depots + trips
	m.Costs = make([]int32, 0, min(side*side, len(text)/2))
	for len(m.Costs) < side*side {
		if !s.more() {
			return nil, fmt.Errorf("the file ends after %d costs, but %d depots and %d trips need %d", len(m.Costs), depots, trips, side*side)
		}
		cost, err := s.within("a cost", -1, math.MaxInt32)
		if err != nil {
			return nil, err
		}
		m.Costs = append(m.Costs, int32(cost))
	}
	if s.more() {
		return nil, s.fault("more follows the %d costs that %d depots and %d trips need", side*side, depots, trips)
	}
	return m, nil
}

type scanner struct {
	text []byte
	at   int
}

// more skips white space, and the end-of-file mark that DOS programs leave.
func (s *scanner) more() bool {
	for s.at < len(s.text) && s.text[s.at] <= ' ' {
		s.at++
	}
	return s.at < len(s.text)
}

func (s *scanner) number() (int64, error) {
	if !s.more() {
		return 0, s.fault("the file ends too early")
	}
	start, sign := s.at, int64(1)
	if s.text[s.at] == '-' {
		s.at, sign = s.at+1, -1
	}
	var n int64
	digits, valid := 0, true
	for ; s.at < len(s.text) && s.text[s.at] > ' '; s.at++ {
		d := s.text[s.at] - '0'
		n, digits, valid = n*10+int64(d), digits+1, valid && d <= 9
	}
	if !valid || digits == 0 || digits > 18 {
		return 0, s.fault("%.40q is not a whole number", s.text[start:s.at])
	}
	return sign * n, nil
}

func (s *scanner) within(what string, low, high int64) (int, error) {
	n, err := s.number()
	if err == nil && (n < low || n > high) {
		err = s.fault("%s is %d, which is not between %d and %d", what, n, low, high)
	}
	return int(n), err
}

func (s *scanner) fault(format string, args ...any) error {
	return fmt.Errorf("line %d: %s", bytes.Count(s.text[:s.at], []byte("\n"))+1, fmt.Sprintf(format, args...))
}
