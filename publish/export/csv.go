package export

import (
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/timetable"
)

var csvHeader = []string{"block", "depot", "vehicle_type", "kind", "trip", "line", "direction", "from", "from_name", "to", "to_name", "depart", "arrive", "shift", "reason"}

// writeCSV writes a row for each leg, and for each unassigned trip.
func writeCSV(w io.Writer, x *timetable.Index, s *timetable.Schedule) error {
	names := map[string]string{}
	for _, p := range x.Timetable().Places {
		names[p.ID] = p.Name
	}
	out := delimited.AppendRow(nil, csvHeader)
	add := func(b *timetable.Block, leg timetable.Leg) {
		var line, direction, shift string
		if trip := x.Trip(leg.Trip); trip != nil {
			line, direction, shift = trip.Line, trip.Direction, strconv.FormatFloat(float64(leg.Shift), 'f', -1, 64)
		}
		cells := []string{b.ID, b.Depot, b.VehicleType, leg.Kind, leg.Trip, line, direction, leg.From, names[leg.From], leg.To, names[leg.To], leg.Depart.String(), leg.Arrive.String()}
		for i := range cells {
			cells[i] = inert(cells[i])
		}
		out = delimited.AppendRow(out, append(cells, shift, inert(leg.Reason)))
	}
	for i := range s.Blocks {
		for _, leg := range s.Blocks[i].Legs {
			add(&s.Blocks[i], leg)
		}
	}
	for _, u := range s.Unassigned {
		t := x.Trip(u.Trip)
		add(&timetable.Block{}, timetable.Leg{Kind: "unassigned", Trip: t.ID, From: t.From, To: t.To, Depart: t.Depart, Arrive: t.Arrive, Reason: u.Reason})
	}
	// Excel reads accents rightly only after a byte-order mark, which trips other programs.
	if slices.ContainsFunc(out, func(c byte) bool { return c >= utf8.RuneSelf }) {
		out = append([]byte("\uFEFF"), out...)
	}
	_, err := w.Write(out)
	return err
}

// inert puts an apostrophe wherever a spreadsheet would start a formula: at the
// start of the text, and after what it may take for the end of a cell, as it
// does a semicolon in much of Europe.
func inert(text string) string {
	var b strings.Builder
	starts := true
	for _, c := range text {
		if starts && strings.ContainsRune("=+-@＝＋－＠", c) || b.Len() == 0 && (c == '\t' || c == '\r') {
			b.WriteByte('\'')
		}
		b.WriteRune(c)
		starts = strings.ContainsRune(";\t\r\n", c) || starts && (c == ' ' || c == '"')
	}
	return b.String()
}
