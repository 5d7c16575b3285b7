package week

import (
	"strings"
	"unicode"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
)

// Days takes over the days of a feed that has been read.
func Days(read []feed.ServiceDay) (days []Day) {
	for _, day := range read {
		days = append(days, Day{Dates: day.Dates, Timetable: day.Input.Timetable, Warnings: day.Input.Warnings})
	}
	return days
}

// Exports gives solved days to [export.WriteDays].
func Exports(days []Day) (exports []export.Day) {
	for _, day := range days {
		exports = append(exports, export.Day{Dates: day.Dates, Timetable: day.Timetable, Schedule: day.Schedule})
	}
	return exports
}

// Warnings joins those of all days. Most come on each day with other numbers in
// them, so unless all are asked for it keeps the first of each kind.
func Warnings(days []Day, all bool) []string {
	warnings, seen := []string{}, map[string]bool{}
	for _, day := range days {
		// A day's first warning gives its date and its trips, as its summary does.
		for _, warning := range day.Warnings[1:] {
			kind := warning
			if !all {
				kind = kindOf(warning)
			}
			if !seen[kind] {
				seen[kind], warnings = true, append(warnings, "on "+day.Dates[0]+": "+warning)
			}
		}
	}
	return warnings
}

// kindOf is a warning's first words, without its numbers and its plurals.
func kindOf(warning string) string {
	const wordsOfAKind = 7
	head, _, _ := strings.Cut(warning, "\n")
	words := strings.FieldsFunc(strings.ReplaceAll(head, "s ", " "), func(c rune) bool { return !unicode.IsLetter(c) })
	return strings.Join(words[:min(len(words), wordsOfAKind)], " ")
}

// Summary is a distinct day of a feed.
type Summary struct {
	// Weekdays is such as "Mon-Thu,Sat".
	Weekdays      string   `json:"weekdays"`
	Dates         []string `json:"dates"`
	Trips         int      `json:"trips"`
	Vehicles      int      `json:"vehicles"`
	VehiclesBound int      `json:"vehicles_bound"`
	Unassigned    int      `json:"unassigned"`
	Cost          float64  `json:"cost"`
	// Out counts the buses away from their depots at each quarter of an hour from 00:00.
	Out []int `json:"out"`
}

// Summaries has one entry for all the solved days that are the same.
func Summaries(days []Day) (summaries []Summary) {
	texts := make([][]string, len(days))
	for _, day := range days {
		texts[day.SameAs] = append(texts[day.SameAs], day.Dates...)
	}
	for i, day := range days {
		if day.SameAs != i {
			continue
		}
		dates, _ := gtfs.ParseDates(texts[i]) // they came from a feed's calendar
		s := day.Schedule
		summaries = append(summaries, Summary{
			Weekdays: dates.Weekdays(), Dates: dates.Strings(), Trips: len(day.Timetable.Trips),
			Vehicles: s.Vehicles, VehiclesBound: s.VehiclesBound, Unassigned: len(s.Unassigned), Cost: s.Cost, Out: busesOut(s),
		})
	}
	return summaries
}

func busesOut(s *timetable.Schedule) []int {
	const quarter = 15 * 60
	out := []int{}
	for _, block := range s.Blocks {
		var left timetable.Time
		for _, leg := range block.Legs {
			if leg.Kind == timetable.PullOut {
				left = max(leg.Depart, 0)
			}
			if leg.Kind != timetable.PullIn {
				continue
			}
			for at := int(left+quarter-1) / quarter; at*quarter < int(leg.Arrive); at++ {
				out = append(out, make([]int, max(0, at+1-len(out)))...)
				out[at]++
			}
		}
	}
	return out
}
