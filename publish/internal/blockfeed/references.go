package blockfeed

import (
	"slices"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
)

// referenceEdits make the rows that name a trip follow its versions.
func (p *plan) referenceEdits() []edit {
	hasStopTimes := func(v *version) bool { return !v.bare }
	edits := []edit{
		p.following("frequencies.txt", "trip_id", func(v *version) bool { return !v.scheduled }),
		p.following("attributions.txt", "trip_id", func(*version) bool { return true }),
		p.following("translations.txt", "record_id", hasStopTimes),
		{name: "transfers.txt", rows: p.transfers},
	}
	return slices.DeleteFunc(edits, func(e edit) bool { return p.Files[e.name] == nil })
}

func (p *plan) following(name, column string, applies func(*version) bool) edit {
	return edit{name: name, rows: func(f *file, r *gtfs.Rows) {
		for r.Next() {
			versions, replaced := p.becomes[p.Trip(r.Get(column))]
			if table := r.Get("table_name"); !replaced || table != "" && table != "trips" && table != "stop_times" {
				f.keep(r)
				continue
			}
			for i, v := range versions {
				row := record{column: v.id}
				if i > 0 {
					row["attribution_id"] = "" // optional, and unique
				}
				if applies(v) {
					f.write(f.with(saved(r), row))
				}
			}
		}
	}}
}

func (p *plan) transfers(f *file, r *gtfs.Rows) {
	// ends gives nil for an end that names no trip that changes.
	ends := func(column string) []*version {
		t := p.Trip(r.Get(column))
		versions, replaced := p.becomes[t]
		if !replaced {
			return []*version{nil}
		}
		return slices.DeleteFunc(slices.Clone(versions), func(v *version) bool { return v.bare || v.scheduled && v.id != t.ID })
	}
	broken := 0
	for r.Next() {
		for _, from := range ends("from_trip_id") {
			for _, to := range ends("to_trip_id") {
				row := record{}
				if from != nil {
					row["from_trip_id"] = from.id
				}
				if to != nil {
					row["to_trip_id"] = to.id
				}
				// Types 4 and 5 say that one vehicle makes both trips, and outrank block_id.
				linked := r.Get("transfer_type") == "4" || r.Get("transfer_type") == "5"
				switch {
				case from != nil && to != nil && from.scheduled != to.scheduled && !p.stays(from) && !p.stays(to):
				case linked && (from != nil && from.scheduled || to != nil && to.scheduled) && (from == nil || to == nil || from.next != to):
					broken++
				default:
					f.write(f.with(saved(r), row))
				}
			}
		}
	}
	if broken > 0 {
		p.warn("transfers.txt links trips by vehicle; the blocks do not keep %s, which are removed on these dates", phrase.Count(broken, "such link"))
	}
}

// stays reports whether a version runs on all the dates of its source.
func (p *plan) stays(v *version) bool { return !v.scheduled && v.service == v.source.Service }
