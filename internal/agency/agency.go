// Package agency sets a schedule beside the blocks that the agency itself runs,
// which a timetable keeps in Trip.Block.
package agency

import "github.com/reblock/reblock/timetable"

// Comparison measures both sets of blocks in the same way, on the timetable's
// own driving times.
type Comparison struct {
	Agency Side `json:"agency"`
	Ours   Side `json:"ours"`
	// Warnings say why a difference may not be a real saving.
	Warnings []string `json:"warnings"`
}

// Side is what one set of blocks does.
type Side struct {
	Blocks int `json:"blocks"`
	Trips  int `json:"trips"`
	// Peak is the most buses away from a depot at once.
	Peak            int               `json:"peak"`
	DeadheadMinutes timetable.Minutes `json:"deadhead_minutes"`
	WaitMinutes     timetable.Minutes `json:"wait_minutes"`
	Layovers        Layovers          `json:"layovers"`
}

// Layovers describe the rests between trips away from the depot, in minutes.
type Layovers struct {
	Count  int               `json:"count"`
	Least  timetable.Minutes `json:"least"`
	Tenth  timetable.Minutes `json:"tenth_percentile"`
	Median timetable.Minutes `json:"median"`
	// Zero counts those under a minute.
	Zero int `json:"zero"`
}

// Compare returns nil if the timetable has no blocks of the agency's.
func Compare(t *timetable.Timetable, s *timetable.Schedule) *Comparison { return nil }

// Text is the comparison as lines for a terminal, and empty for nil.
func (c *Comparison) Text() string { return "" }

// Schedule returns the agency's blocks, or nil if the timetable has none. They
// may break the timetable's rules.
func Schedule(t *timetable.Timetable) *timetable.Schedule { return nil }
