// Package chart draws a schedule's blocks as an SVG that prints well, in black
// and white too.
package chart

import (
	"bufio"
	"cmp"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/publish/internal/legs"
	"github.com/reblock/reblock/timetable"
)

// Lengths, in pixels.
const (
	width     = 1400
	margin    = 20
	left      = 100 // of the time axis
	top       = 96
	rowHeight = 20
	barHeight = 14
	// axisEvery repeats the hours, so that each printed page has them.
	axisEvery = 30
	legendY   = 72
	// letterWidth is that of a trip's label, and thinnestBar keeps a short leg in sight.
	letterWidth = 5.6
	thinnestBar = 0.6
)

const hour = 3600

// palette is light enough for black labels.
var palette = []string{"#9ecae1", "#fdbe85", "#a1d99b", "#f4a6b7", "#c5b8e0", "#ffe680", "#8fd9d0", "#d9b99b", "#d4e68a", "#e7b3e0", "#b3c2f2", "#cccccc"}

const style = `text{font:11px sans-serif;fill:#000}.h{font-size:18px;font-weight:bold}.d{font-size:13px;font-weight:bold}` +
	`.l{font-size:9px;text-anchor:middle}.t{text-anchor:middle;fill:#444}.g{stroke:#ddd}` +
	`.trip{stroke:#333;stroke-width:.5}.shifted{stroke:#000;stroke-width:1.8}.wait{stroke:#999}.parked{stroke:#999;stroke-dasharray:1 3}` +
	`.deadhead{fill:#000}.pull_out,.pull_in{fill:#fff;stroke:#000;stroke-width:.8}` +
	`.charge{stroke:#000;stroke-width:.5}.battery{fill:none;stroke:#000;stroke-width:1}.reserve{stroke:#b00;stroke-width:.5;stroke-dasharray:3 2}` +
	`.full{fill:#f2f2f2}.use{fill:#2e7d32;stroke:#000;stroke-width:.5}.s9{font-size:9px;fill:#444}`

type chart struct {
	body        strings.Builder
	index       *timetable.Index
	meter       *legs.Meter
	names       map[string]string
	colours     map[string]string
	first, last timetable.Time // whole hours
	y           float64
}

// Write draws a checked schedule.
func Write(w io.Writer, x *timetable.Index, s *timetable.Schedule) error {
	c := newChart(x, s)
	c.heading(s)
	for _, depot := range x.Timetable().Depots {
		blocks := slices.DeleteFunc(slices.Clone(s.Blocks), func(b timetable.Block) bool { return b.Depot != depot.ID })
		c.group(fmt.Sprintf("Depot “%s”: %s", depot.ID, phrase.Count(len(blocks), "block")), blocks)
	}
	var unserved []timetable.Block
	for _, u := range s.Unassigned {
		t := x.Trip(u.Trip)
		leg := timetable.Leg{Kind: timetable.TripLeg, Trip: t.ID, From: t.From, To: t.To, Depart: t.Depart, Arrive: t.Arrive, Reason: u.Reason}
		unserved = append(unserved, timetable.Block{ID: t.ID, Legs: []timetable.Leg{leg}})
	}
	c.group("Unassigned: "+phrase.Count(len(unserved), "trip"), unserved)
	c.chargers(s)

	out, height := bufio.NewWriter(w), c.y+margin
	fmt.Fprintf(out, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %g" width="%[1]d" height="%[2]g" role="img">`+"\n", width, height)
	fmt.Fprintf(out, "<title>Blocks of %s</title>\n<style>%s</style>\n", escape(s.Timetable), style)
	fmt.Fprintf(out, `<rect width="%d" height="%g" fill="#fff"/>`+"\n%s</svg>\n", width, height, c.body.String())
	return out.Flush()
}

func newChart(x *timetable.Index, s *timetable.Schedule) *chart {
	c := &chart{index: x, meter: legs.NewMeter(x), names: map[string]string{}, colours: map[string]string{}, y: top}
	var times []timetable.Time
	for _, trip := range x.Timetable().Trips {
		c.colours[trip.Line], times = "", append(times, trip.Depart, trip.Arrive)
	}
	for i, line := range slices.Sorted(maps.Keys(c.colours)) {
		c.colours[line] = palette[i%len(palette)]
	}
	for _, p := range x.Timetable().Places {
		c.names[p.ID] = cmp.Or(p.Name, p.ID)
	}
	for _, b := range s.Blocks {
		times = append(times, b.Legs[0].Depart, b.Legs[len(b.Legs)-1].Arrive)
	}
	if len(times) > 0 {
		c.first = hour * timetable.Time(math.Floor(float64(slices.Min(times))/hour))
		c.last = hour * timetable.Time(math.Ceil(float64(slices.Max(times))/hour))
	}
	c.last = max(c.last, c.first+hour)
	return c
}

func (c *chart) x(t timetable.Time) float64 {
	return left + (width-left-2*margin)*float64(t-c.first)/float64(c.last-c.first)
}

func (c *chart) text(class string, x, y float64, text string) {
	fmt.Fprintf(&c.body, `<text class="%s" x="%.1f" y="%.1f">%s</text>`+"\n", class, x, y, escape(text))
}

func (c *chart) line(class string, x1, y1, x2, y2 float64) {
	fmt.Fprintf(&c.body, `<path class="%s" d="M%.1f %.1fL%.1f %.1f"/>`+"\n", class, x1, y1, x2, y2)
}

// bar draws a leg of that class around the height y. Empty legs are thinner.
func (c *chart) bar(class, fill string, from, to, y float64, title string) {
	height := 5.0
	if fill != "" {
		height, fill = barHeight, ` fill="`+fill+`"`
	}
	fmt.Fprintf(&c.body, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%g"%s><title>%s</title></rect>`+"\n",
		class, from, y-height/2, max(to-from, thinnestBar), height, fill, escape(title))
}

func (c *chart) heading(s *timetable.Schedule) {
	title := "Blocks of " + s.Timetable
	if source := c.index.Timetable().Source; source != nil && source.Date != "" {
		title += ", " + source.Date
	}
	c.text("h", margin, 32, title)
	c.text("s", margin, 52, fmt.Sprintf("%s, %s, %.0f min of empty driving, %.0f min of waiting, %s shifted",
		phrase.Count(len(s.Blocks), "vehicle"), phrase.Count(len(c.index.Timetable().Trips)-len(s.Unassigned), "trip"),
		s.DeadheadMinutes, s.WaitMinutes, phrase.Count(s.ShiftedTrips, "trip")))
	x := float64(margin)
	for _, entry := range []struct{ class, fill, text string }{
		{"trip", palette[0], "trip, with its line"}, {"trip shifted", palette[0], "shifted trip, with its minutes"},
		{timetable.DeadheadLeg, "", "deadhead"}, {timetable.PullOut, "", "to or from the depot"}, {"wait", "", "waiting"}, {"parked", "", "parked at the depot"},
	} {
		if entry.class == "wait" || entry.class == "parked" {
			c.line(entry.class, x, legendY, x+24, legendY)
		} else {
			c.bar(entry.class, entry.fill, x, x+24, legendY, entry.text)
		}
		c.text("s", x+30, legendY+4, entry.text)
		x += legendWidth(entry.text)
	}
	if slices.ContainsFunc(s.Blocks, c.isElectric) {
		c.electricLegend(x)
	}
}

func (c *chart) group(title string, blocks []timetable.Block) {
	if len(blocks) == 0 {
		return
	}
	c.text("d", margin, c.y+16, title)
	c.y += rowHeight
	for page := range slices.Chunk(blocks, axisEvery) {
		height := float64(rowHeight * len(page))
		for _, b := range page {
			if c.isElectric(b) {
				height += curveHeight + curveGap
			}
		}
		c.axis(height)
		for i := range page {
			c.block(&page[i], c.y+rowHeight/2)
			c.y += rowHeight
			if c.isElectric(page[i]) {
				c.battery(&page[i])
			}
		}
	}
	c.y += rowHeight / 2
}

// axis writes the hours, and draws their lines down over a height.
func (c *chart) axis(height float64) {
	const mostLabels = 32
	step := hour * (1 + (c.last-c.first)/hour/mostLabels)
	for t := c.first; t <= c.last; t += step {
		c.text("t", c.x(t), c.y+14, t.String())
		c.line("g", c.x(t), c.y+18, c.x(t), c.y+rowHeight+height)
	}
	c.y += rowHeight
}

// label names a row, by the end of its id if that is long.
func (c *chart) label(id string, y float64) {
	const longest = 11
	label := []rune(id)
	if len(label) > longest {
		label = append([]rune("…"), label[len(label)-longest+1:]...)
	}
	c.text("b", margin, y+4, string(label))
}

func legendWidth(text string) float64 { return 55 + 6*float64(len(text)) }

func (c *chart) block(b *timetable.Block, y float64) {
	c.label(b.ID, y)
	parked := false
	for i, leg := range b.Legs {
		from, to := c.x(leg.Depart), c.x(leg.Arrive)
		if i > 0 && b.Legs[i-1].Arrive < leg.Depart {
			class := "wait"
			if parked {
				class = "parked"
			}
			c.line(class, c.x(b.Legs[i-1].Arrive), y, from, y)
		}
		if leg.Kind == timetable.ChargeLeg {
			c.charge(leg, y)
			continue
		}
		parked = leg.Kind == timetable.PullIn
		way := fmt.Sprintf("%s %s to %s %s", c.names[leg.From], leg.Depart, c.names[leg.To], leg.Arrive)
		if leg.Kind != timetable.TripLeg {
			c.bar(leg.Kind, "", from, to, y, way)
			continue
		}
		line := c.index.Trip(leg.Trip).Line
		class, labels := "trip", []string{line}
		if leg.Shift != 0 {
			shift := fmt.Sprintf("%+g", math.Round(float64(leg.Shift)*100)/100)
			class, labels, way = "trip shifted", []string{line + " " + shift, shift}, way+", moved "+shift+" min"
		}
		c.bar(class, c.colours[line], from, to, y, strings.TrimSuffix(fmt.Sprintf("Trip %s, line %s: %s. %s", leg.Trip, line, way, leg.Reason), " "))
		fits := func(label string) bool { return letterWidth*float64(utf8.RuneCountInString(label)) <= to-from }
		if first := slices.IndexFunc(labels, fits); first >= 0 {
			c.text("l", (from+to)/2, y+3, labels[first])
		}
	}
}

func escape(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder never fails
	return b.String()
}
