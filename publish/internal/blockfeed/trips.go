package blockfeed

import (
	"slices"
	"strconv"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/gtfs"
)

const todsDelete = "TODS_delete"

func (v *version) row() record {
	row := record{"trip_id": v.id, "service_id": v.service, "block_id": v.block}
	if !v.scheduled {
		return row
	}
	row["route_id"] = v.route
	if v.direction == "0" || v.direction == "1" {
		row["direction_id"] = v.direction
	}
	if v.kind != "" {
		row["TODS_trip_type"] = v.kind
	}
	if v.bare && v.source != nil {
		row["shape_id"] = ""
	}
	return row
}

// keepsID reports whether one of the versions takes the place of the trip's own rows.
func keepsID(t *gtfs.Trip, versions []*version) bool {
	return slices.ContainsFunc(versions, func(v *version) bool { return v.id == t.ID })
}

// tripsEdit writes trips.txt, with the new versions among those given.
func (p *plan) tripsEdit(scheduled []*version) edit {
	e := edit{name: "trips.txt", columns: []string{"route_id", "service_id", "trip_id", "block_id"}}
	e.rows = func(f *file, r *gtfs.Rows) {
		id := r.Column("trip_id")
		for r.Next() {
			t := p.feed.Trip(r.Cell(id))
			versions, replaced := p.becomes[t]
			if !replaced {
				f.keep(r)
			}
			if !replaced || r.Line != t.Line { // a repeated row would keep the old block
				continue
			}
			for _, v := range versions {
				row := v.row()
				if v.id != t.ID && p.feed.Files["shapes.txt"] == nil {
					row["shape_id"] = "" // a copy would repeat the broken reference
				}
				f.write(f.with(saved(r), row))
			}
			if !keepsID(t, versions) {
				f.drop(r, "trip_id")
			}
		}
	}
	for _, v := range scheduled {
		if v.source == nil {
			e.newRows = append(e.newRows, v.row())
		}
	}
	return e
}

func (p *plan) stopTimesEdit(scheduled []*version) edit {
	e := edit{name: "stop_times.txt", columns: []string{"trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence"}, rows: p.stopTimes}
	for _, v := range scheduled {
		if !v.bare {
			continue
		}
		first := int64(1)
		if v.source != nil {
			first += v.source.Last.Sequence // a supplement may not add a key that it deletes
		}
		depart, arrive := gtfs.FormatTime(v.depart), gtfs.FormatTime(v.arrive)
		e.newRows = append(e.newRows,
			record{"trip_id": v.id, "arrival_time": depart, "departure_time": depart, "stop_id": v.from, "stop_sequence": strconv.FormatInt(first, 10)},
			record{"trip_id": v.id, "arrival_time": arrive, "departure_time": arrive, "stop_id": v.to, "stop_sequence": strconv.FormatInt(first+1, 10)})
	}
	return e
}

// stopTimes streams the file. It holds back a trip's adjoining rows, so that each
// version's rows adjoin too.
func (p *plan) stopTimes(f *file, r *gtfs.Rows) {
	const mostHeld = 10_000
	id := r.Column("trip_id")
	var times []int
	for _, name := range []string{"arrival_time", "departure_time", "start_pickup_drop_off_window", "end_pickup_drop_off_window"} {
		if i := r.Column(name); i >= 0 {
			times = append(times, i)
		}
	}
	columns := stopTimeColumns{id: id, sequence: r.Column("stop_sequence"), distance: r.Column("shape_dist_traveled"), times: times}
	var held [][]string
	var current *gtfs.Trip
	flush := func() {
		for _, v := range p.becomes[current] {
			if !v.bare {
				v.writeStopTimes(f, held, columns)
			}
		}
		held = held[:0]
	}
	for r.Next() {
		t := p.feed.Trip(r.Cell(id))
		if t != current || len(held) == mostHeld {
			flush()
			current = t
		}
		versions, replaced := p.becomes[t]
		if !replaced {
			f.keep(r)
			continue
		}
		held = append(held, f.with(saved(r), nil))
		if f.supplement && slices.ContainsFunc(versions, func(v *version) bool { return v.bare && v.id == t.ID }) {
			f.drop(r, "trip_id", "stop_sequence")
		}
	}
	flush()
}

// stopTimeColumns are positions in stop_times.txt.
type stopTimeColumns struct {
	id, sequence, distance int
	times                  []int
}

func (v *version) writeStopTimes(f *file, rows [][]string, columns stopTimeColumns) {
	var row []string
	for _, cells := range rows {
		row = append(row[:0], cells...)
		changed := v.id != v.source.ID
		if changed {
			row[columns.id] = v.id
		}
		sequence, _ := gtfs.WholeNumber(delimited.Trim(row[columns.sequence])) // a trip with a wrong one is not scheduled
		if changed && columns.distance >= 0 && !v.reached.advance(sequence, row[columns.distance]) {
			row[columns.distance] = "" // a copy would repeat the feed's own error
		}
		for _, i := range columns.times {
			t := gtfs.ParseTime(delimited.Trim(row[i]))
			if t >= 0 && v.retime(t, sequence) != t {
				row[i], changed = gtfs.FormatTime(v.retime(t, sequence)), true
			}
		}
		if changed || !f.supplement {
			f.write(row)
		}
	}
}

// progress is the last call of a trip that has a shape_dist_traveled.
type progress struct {
	sequence int64
	distance float64
	started  bool
}

// advance is false for a later call that is no further along, which GTFS forbids.
func (p *progress) advance(sequence int64, cell string) bool {
	distance, err := strconv.ParseFloat(delimited.Trim(cell), 64)
	if err != nil || p.started && sequence <= p.sequence {
		return true
	}
	if p.started && distance <= p.distance {
		return false
	}
	*p = progress{sequence, distance, true}
	return true
}
