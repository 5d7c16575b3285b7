package table

import (
	"cmp"
	"math"

	"github.com/reblock/reblock/timetable"
)

var (
	tripNouns      = vocabularyOf("trip tripid")
	fromTripColumn = column{name: "from", needed: true, names: fromWords, ends: fromWords, nouns: tripNouns}
	toTripColumn   = column{name: "to", needed: true, names: toWords, ends: toWords, nouns: tripNouns}
)

var connectionKind = kind{name: "links", flag: "connections", limit: 2 * timetable.MaxTrips, sheetWords: vocabularyOf("link connection"), columns: []column{
	fromTripColumn, toTripColumn, {name: "rule", needed: true, names: vocabularyOf("kind type link")},
}}

var connectionRules = map[string]string{
	timetable.Required: timetable.Required, "require": timetable.Required, timetable.Forbidden: timetable.Forbidden, "forbid": timetable.Forbidden,
}

func readConnections(u *update) error {
	t := u.timetable
	t.Connections = nil
	return u.file.read(u.draft, &connectionKind, func(r *reader) {
		c := timetable.Connection{
			From: r.known("from", "trip", r.needed("from"), u.trips), To: r.known("to", "trip", r.needed("to"), u.trips), Rule: connectionRules[key(r.text("rule"))],
		}
		if c.Rule == "" {
			r.fail("rule", "%.40q is neither required nor forbidden", r.text("rule"))
		}
		t.Connections = append(t.Connections, c)
	})
}

var transferKind = kind{name: "transfers", flag: "transfers", limit: 2 * timetable.MaxTrips, sheetWords: vocabularyOf("transfer"), columns: []column{
	{name: "id", names: vocabularyOf("transfer transferid name")},
	fromTripColumn, toTripColumn,
	{name: "min", needed: true, measure: durations, names: vocabularyOf("least minimum minwait")},
	{name: "ideal", needed: true, measure: durations, names: vocabularyOf("idealwait target")},
	{name: "max", needed: true, measure: durations, names: vocabularyOf("most maximum maxwait")},
	{name: "weight", names: vocabularyOf("passengers")},
	{name: "from_after", measure: durations},
	{name: "to_after", measure: durations},
}}

// readTransfers names one that has no id by its ends.
func readTransfers(u *update) error {
	t := u.timetable
	t.Transfers = nil
	return u.file.read(u.draft, &transferKind, func(r *reader) {
		transfer := timetable.Transfer{
			ID: cmp.Or(r.id("id"), r.text("from")+" to "+r.text("to")), From: u.transferEnd(r, "from"), To: u.transferEnd(r, "to"),
			Weight: r.number("weight", 0, math.MaxInt32),
		}
		transfer.Min, _ = r.minutes("min")
		transfer.Ideal, _ = r.minutes("ideal")
		transfer.Max, _ = r.minutes("max")
		t.Transfers = append(t.Transfers, transfer)
	})
}

// transferEnd reads a trip, or the time of a fixed event.
func (u *update) transferEnd(r *reader, column string) (end timetable.TransferEnd) {
	name := r.needed(column)
	if _, isTrip := u.trips.find(name); !isTrip && isTime(name) {
		return timetable.TransferEnd{Time: r.optionalClock(column)}
	}
	end.Trip = r.known(column, "trip", name, u.trips)
	if r.text(column+"_after") != "" {
		end.After = new(r.minutesOrZero(column + "_after"))
	}
	return end
}
