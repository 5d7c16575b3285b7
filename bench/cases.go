package main

import (
	"encoding/json"
	"os"
	"path/filepath"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/timetable"
)

// known is what the data's own README says of a timetable. Zero is unknown.
type known struct {
	// At fixed times. The bound is that of pooled depots, or the optimum itself.
	vehicles       int
	bound, optimum float64
	// With shifts [-2,0,2]. The last is the optimum when shifts and headways cost nothing.
	shiftVehicles                   int
	shiftBound, twoPhase, freeShift float64
}

var timetables = []string{"island", "cairns", "saopaulo", "lansing", "sherbrooke", "tampa", "york", "portoalegre"}

var knowns = map[string]known{
	"island":      {27, 28800.0, 28800.0, 27, 28757.0, 28784.2, 28730.8},
	"cairns":      {43, 44549.0, 44549.0, 42, 43485.0, 43558.8, 43348.2},
	"saopaulo":    {80, 82591.8, 82591.8, 77, 79451.8, 79708.2, 0},
	"lansing":     {50, 51186.0, 51186.0, 49, 50184.0, 50222.6, 50057.0},
	"sherbrooke":  {72, 74118.8, 74118.8, 70, 72008.0, 0, 0},
	"tampa":       {129, 134568.6, 0, 124, 129361.0, 0, 0},
	"york":        {295, 305860.8, 0, 285, 295546.2, 0, 0},
	"portoalegre": {bound: 731863.4},
}

func timetableFile(name string) string { return filepath.Join(dataDir, "timetables", name+".json.gz") }

// variant changes a timetable's rules or costs.
type variant func(*timetable.Timetable)

func withShifts(t *timetable.Timetable) { t.Rules.Shifts = []timetable.Minutes{-2, 0, 2} }

func withFreeShifts(t *timetable.Timetable) {
	withShifts(t)
	t.Costs.ShiftMinute, t.Costs.HeadwayMinute = 0, 0
}

func withMaxLines(n int) variant { return func(t *timetable.Timetable) { t.Rules.MaxLines = n } }

func load(name string, variants ...variant) *timetable.Timetable {
	path := timetableFile(name)
	t := must(feed.Read(feed.File{Name: path, Data: must(os.ReadFile(path))}, feed.Options{})).Timetable
	t.ID = name
	for _, change := range variants {
		change(t)
	}
	return t
}

// save writes a timetable to a new scratch file.
func (b *bench) save(t *timetable.Timetable) string {
	f := must(os.CreateTemp(b.dir, t.ID+"-*.json"))
	check(json.NewEncoder(f).Encode(t))
	check(f.Close())
	return f.Name()
}
