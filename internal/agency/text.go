package agency

import (
	"fmt"
	"math"
	"strings"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

func (c *Comparison) warn(r *roads, s *timetable.Schedule) {
	t := r.Timetable()
	add := func(format string, args ...any) { c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...)) }
	if clashes := Overlaps(t); len(clashes) > 0 {
		add("Trips overlap in %d of the agency's blocks, so it needs more buses than its blocks show. The first is %s.", len(clashes), clashes[0])
	}
	if c.Agency.Trips != len(t.Trips) || c.Ours.Trips != len(t.Trips) {
		add("Of the %d trips, the agency's blocks hold %d and ours %d, so the figures are not like for like.", len(t.Trips), c.Agency.Trips, c.Ours.Trips)
	}
	if c.Ours.Peak < c.Ours.Blocks {
		add("With the drives to and from the depot ours need %d buses, not %d. The agency too may need more than its %d.", c.Ours.Blocks, c.Ours.Peak, c.Agency.Peak)
	}
	allowed := timetable.Minutes(math.Inf(1))
	for i := range t.Trips {
		allowed = min(allowed, r.Layover(&t.Trips[i]))
	}
	theirs, ours := c.Agency.Layovers, c.Ours.Layovers
	const unreal = "A saving that comes from shorter layovers is not one"
	switch {
	case allowed < theirs.Tenth:
		add("Our rules allow layovers of %s min, but nine in ten of the agency's are %s min or more. %s: try --min-layover %[2]s.", allowed, theirs.Tenth, unreal)
	case allowed < theirs.Median && (ours.Median < theirs.Median || ours.zeroShare() > theirs.zeroShare()):
		add("Our rules allow layovers of %s min, but half of the agency's are %s min or more, and ours are shorter. %s: try a --min-layover of up to %[2]s.", allowed, theirs.Median, unreal)
	}
	if c.Agency.lineChanges == 0 && c.Ours.lineChanges > 0 && theirs.Count > 0 {
		add("The agency's buses keep to their lines, and ours change line %s: to match it, set the rule max_lines to 1.", phrase.Count(c.Ours.lineChanges, "time"))
	}
	if s.ShiftedTrips > 0 {
		add("Ours move %s; the agency's blocks run the timetable as it is.", phrase.Count(s.ShiftedTrips, "trip"))
	}
	if c.Agency.tooQuick > 0 {
		add("The agency makes %s that our driving times do not allow, so it may need fewer buses than we can: check --speed, --same-place and --deadheads.", phrase.Count(c.Agency.tooQuick, "connection"))
	}
	if s.EstimatedMinutes > 0 {
		add("Empty driving and waiting rest on estimated deadheads on both sides. The agency's real figures will differ.")
	}
}

func (l Layovers) zeroShare() float64 { return float64(l.Zero) / float64(max(1, l.Count)) }

// Text is the comparison as lines for a terminal, and empty for nil.
func (c *Comparison) Text() string {
	if c == nil {
		return ""
	}
	var b strings.Builder
	const layout = "%-26s %10s %10s\n"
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
	row("most buses out at once", func(s Side) string { return fmt.Sprint(s.Peak) })
	row("blocks", func(s Side) string { return fmt.Sprint(s.Blocks) })
	row("empty driving", func(s Side) string { return fmt.Sprintf("%.0f min", s.DeadheadMinutes) })
	row("waiting", func(s Side) string { return fmt.Sprintf("%.0f min", s.WaitMinutes) })
	layover("shortest layover", func(l Layovers) string { return l.Least.String() + " min" })
	layover("median layover", func(l Layovers) string { return l.Median.String() + " min" })
	layover("layovers under a minute", func(l Layovers) string { return fmt.Sprintf("%.0f%%", 100*l.zeroShare()) })
	for _, warning := range c.Warnings {
		fmt.Fprintf(&b, "Warning: %s\n", warning)
	}
	return b.String()
}
