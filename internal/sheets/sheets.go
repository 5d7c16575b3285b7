// Package sheets writes block sheets for the garage: HTML that prints as a page for each block.
package sheets

import (
	"cmp"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"time"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

var (
	//go:embed sheets.css
	style string
	//go:embed sheets.html
	layout string

	page = template.Must(template.New("sheets").Parse(layout))
)

// StyleSource is the source that lets a content security policy allow the sheets' style, and no other.
func StyleSource() string {
	hash := sha256.Sum256([]byte(style))
	return "'sha256-" + base64.StdEncoding.EncodeToString(hash[:]) + "'"
}

type document struct {
	Timetable, Date string
	Revision        int64
	Style           template.CSS
	Sheets          []sheet
}

type sheet struct {
	Block, Depot, Vehicle, Trips               string
	Start, End                                 timetable.Time
	Km                                         float64
	TerminalReliefs, MidRouteReliefs, Electric bool
	Rows                                       []row
}

// usualRows fit a page at the usual size, even if some take two lines.
const usualRows = 26

// denseRows fit a page in the denser table.
const denseRows = 64

// IsLong asks for a denser table.
func (s sheet) IsLong() bool { return len(s.Rows) > usualRows }

// IsLongest asks for two columns.
func (s sheet) IsLongest() bool { return len(s.Rows) > denseRows }

type row struct {
	What, From, To, Then, Battery string
	Depart, Arrive                timetable.Time
	InService                     bool
	// ReliefFirst and ReliefLast are at the terminals, and Reliefs between them.
	ReliefFirst, ReliefLast bool
	Reliefs                 []string
}

// Write writes the sheets of a checked schedule, whose legs state their lengths and battery levels.
func Write(w io.Writer, x *timetable.Index, s *timetable.Schedule) error {
	t := x.Timetable()
	d := document{Timetable: t.ID, Revision: s.Revision, Style: template.CSS(style)}
	if t.Source != nil {
		if date, err := time.Parse("20060102", t.Source.Date); err == nil {
			d.Date = date.Format("Mon 2 Jan 2006")
		}
	}
	maker := sheetMaker{x, map[string]string{}}
	for _, place := range t.Places {
		maker.names[place.ID] = place.Name
	}
	for i := range s.Blocks {
		d.Sheets = append(d.Sheets, maker.sheet(&s.Blocks[i]))
	}
	return page.Execute(w, d)
}

type sheetMaker struct {
	index *timetable.Index
	names map[string]string
}

func (m sheetMaker) name(place string) string { return cmp.Or(m.names[place], place) }

func (m sheetMaker) sheet(b *timetable.Block) sheet {
	s := sheet{Block: b.ID, Depot: b.Depot, Vehicle: b.VehicleType, Start: b.Legs[0].Depart, End: b.Legs[len(b.Legs)-1].Arrive}
	trips, parked := 0, false
	for i, leg := range b.Legs {
		r := m.row(leg, b.VehicleType)
		parked = leg.Kind == timetable.PullIn || parked && leg.Kind == timetable.ChargeLeg
		if i+1 < len(b.Legs) {
			r.Then = pause(b.Legs[i+1].Depart.Sub(leg.Arrive), parked)
		}
		if r.InService {
			trips++
		}
		s.Km += leg.Km
		s.TerminalReliefs = s.TerminalReliefs || r.ReliefFirst || r.ReliefLast
		s.MidRouteReliefs = s.MidRouteReliefs || len(r.Reliefs) > 0
		s.Electric = s.Electric || r.Battery != ""
		s.Rows = append(s.Rows, r)
	}
	s.Trips = phrase.Count(trips, "trip")
	return s
}

var legNames = map[string]string{timetable.PullOut: "Pull-out", timetable.PullIn: "Pull-in", timetable.DeadheadLeg: "Deadhead", timetable.ChargeLeg: "Charge"}

func (m sheetMaker) row(leg timetable.Leg, vehicleType string) row {
	r := row{What: legNames[leg.Kind], From: m.name(leg.From), To: m.name(leg.To), Depart: leg.Depart, Arrive: leg.Arrive}
	if battery := m.index.Battery(vehicleType); battery != nil && leg.BatteryKWh != nil {
		r.Battery = fmt.Sprintf("%.0f%%", 100**leg.BatteryKWh/battery.KWh)
	}
	switch leg.Kind {
	case timetable.ChargeLeg:
		r.To = fmt.Sprintf("charger %s, +%.0f kWh", leg.Charger, leg.KWh)
	case timetable.TripLeg:
		trip := m.index.Trip(leg.Trip)
		r.What, r.InService = cmp.Or(trip.Line, "Trip"), true
		for _, relief := range m.index.Reliefs([]timetable.Leg{leg}) {
			switch relief {
			case timetable.Relief{Place: leg.From, Time: leg.Depart}:
				r.ReliefFirst = true
			case timetable.Relief{Place: leg.To, Time: leg.Arrive}:
				r.ReliefLast = true
			default:
				r.Reliefs = append(r.Reliefs, fmt.Sprint(relief.Time, " ", m.name(relief.Place)))
			}
		}
	}
	return r
}

// pause rounds down, so that a driver is never promised more than there is.
func pause(minutes timetable.Minutes, parked bool) string {
	length := phrase.Hours(float64(int(minutes)))
	switch {
	case minutes < 1:
		return ""
	case parked:
		return "park " + length
	}
	return "wait " + length
}
