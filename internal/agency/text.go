package agency

import (
	"fmt"
	"strings"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

func (c *Comparison) warn(r *roads, s *timetable.Schedule) {
	t := r.index.Timetable()
	add := func(format string, args ...any) { c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...)) }
	if clashes := Overlaps(t); len(clashes) > 0 {
		add("Trips overlap in %d of the agency's blocks, so it needs more buses than its blocks show. The first is %s.", len(clashes), clashes[0])
	}
	if c.Agency.Trips != len(t.Trips) || c.Ours.Trips != len(t.Trips) {
		add("Of the %d trips, the agency's blocks hold %d and ours %d, so the figures are not like for like.", len(t.Trips), c.Agency.Trips, c.Ours.Trips)
	}
	if c.Ours.BusesOut < c.Ours.Blocks {
		add("Not every bus at a depot can go out again, so ours need %d buses, not %d. The agency too may need more than its %d.", c.Ours.Blocks, c.Ours.BusesOut, c.Agency.BusesOut)
	}
	if rougher := c.rougher(); len(rougher) > 0 {
		for _, how := range rougher {
			add("Ours are rougher: %s.", how)
		}
		if len(t.Rules.Layovers) == 0 {
			add("A saving that comes from rougher blocks is not like for like: try --fit, which takes the rules from the agency's blocks.")
		}
	}
	if s.ShiftedTrips > 0 {
		add("Ours move %s; the agency's blocks run the timetable as it is.", phrase.Count(s.ShiftedTrips, "trip"))
	}
	if c.Agency.tooQuick > 0 {
		add("The agency makes %s that our driving times do not allow, so it may need fewer buses than we can: try --fit, or check --speed, --same-place and --deadheads.", phrase.Count(c.Agency.tooQuick, "connection"))
	}
	if s.EstimatedMinutes > 0 {
		add("Empty driving and waiting rest on estimated deadheads on both sides. The agency's real figures will differ.")
	}
}

// rougher lists the ways in which our blocks ask more of a garage than the agency's.
func (c *Comparison) rougher() (ways []string) {
	theirs, ours := &c.Agency, &c.Ours
	when := func(worse bool, format string, args ...any) {
		if worse {
			ways = append(ways, fmt.Sprintf(format, args...))
		}
	}
	when(ours.LineChanges > theirs.LineChanges, "they change line %s, against %d", phrase.Count(ours.LineChanges, "time"), theirs.LineChanges)
	when(ours.oneLinePercent() < theirs.oneLinePercent(), "%d%% of them stay on one line, against %d%%", ours.oneLinePercent(), theirs.oneLinePercent())
	longer := func(our, their timetable.Minutes, format string) {
		a, b := phrase.Hours(float64(our)), phrase.Hours(float64(their))
		when(our > their && a != b, format, a, b)
	}
	longer(ours.LongestBlock, theirs.LongestBlock, "the longest lasts %s, against %s")
	longer(ours.LongestStretch, theirs.LongestStretch, "one goes %s without a rest, against %s")
	when(ours.ShortDepotStays > theirs.ShortDepotStays, "they make %s of under %s min, against %d", phrase.Count(ours.ShortDepotStays, "depot stay"), ProperStay, theirs.ShortDepotStays)
	when(ours.Layovers.Zero > theirs.Layovers.Zero, "they have %s of under a minute, against %d", phrase.Count(ours.Layovers.Zero, "layover"), theirs.Layovers.Zero)
	when(ours.Layovers.Count > 0 && ours.Layovers.Tenth < theirs.Layovers.Tenth,
		"a tenth of their layovers are %s min or less, against %s", ours.Layovers.Tenth, theirs.Layovers.Tenth)
	when(ours.Layovers.Count > 0 && ours.Layovers.Median < theirs.Layovers.Median,
		"their median layover is %s min, against %s", ours.Layovers.Median, theirs.Layovers.Median)
	return ways
}

func (s *Side) oneLinePercent() int { return (100*s.OneLineBlocks + s.Blocks/2) / max(1, s.Blocks) }

func (l Layovers) zeroShare() float64 { return float64(l.Zero) / float64(max(1, l.Count)) }

// Text is the comparison as lines for a terminal, and empty for nil.
func (c *Comparison) Text() string {
	if c == nil {
		return ""
	}
	var b strings.Builder
	const layout = "%-32s %12s %12s\n"
	fmt.Fprintf(&b, "\n"+layout, "Beside the agency's blocks", "agency", "ours")
	row := func(name string, cell func(Side) string) {
		fmt.Fprintf(&b, layout, "  "+name, cell(c.Agency), cell(c.Ours))
	}
	layover := func(name string, cell func(Layovers) string) {
		row(name, func(s Side) string {
			if s.Layovers.Count == 0 {
				return "-"
			}
			return cell(s.Layovers)
		})
	}
	row("most buses out at once", func(s Side) string { return fmt.Sprint(s.BusesOut) })
	row("most blocks under way at once", func(s Side) string { return fmt.Sprint(s.Peak) })
	row("blocks", func(s Side) string { return fmt.Sprint(s.Blocks) })
	row("empty driving", func(s Side) string { return fmt.Sprintf("%.0f min", s.DeadheadMinutes) })
	row("waiting", func(s Side) string { return fmt.Sprintf("%.0f min", s.WaitMinutes) })
	layover("shortest layover", func(l Layovers) string { return l.Least.String() + " min" })
	layover("median layover", func(l Layovers) string { return l.Median.String() + " min" })
	layover("layovers under a minute", func(l Layovers) string { return fmt.Sprintf("%.0f%%", 100*l.zeroShare()) })
	row("line changes", func(s Side) string { return fmt.Sprint(s.LineChanges) })
	row("blocks on one line", func(s Side) string { return fmt.Sprintf("%d%%", s.oneLinePercent()) })
	row("longest block", func(s Side) string { return phrase.Hours(float64(s.LongestBlock)) })
	row(fmt.Sprintf("longest without a %s min rest", c.RestMinutes), func(s Side) string { return phrase.Hours(float64(s.LongestStretch)) })
	row(fmt.Sprintf("depot stays under %s min", ProperStay), func(s Side) string { return fmt.Sprint(s.ShortDepotStays) })
	for _, warning := range c.Warnings {
		fmt.Fprintf(&b, "Warning: %s\n", warning)
	}
	return b.String()
}
