package table

import "slices"

// exportedShift is the column in which an exported schedule says how far it moved a trip.
const exportedShift = "shift"

// exportedColumns are in an exported schedule, and say nothing of the timetable.
var exportedColumns = []string{"depot", exportedShift, "reason", "reliefs", "charger", "kwh", "battery_kwh"}

// findExport recognises the CSV of a schedule.
func (h *header) findExport() {
	position := func(name string) int {
		return slices.IndexFunc(h.headings, func(heading heading) bool { return key(heading.text) == key(name) })
	}
	if !h.has("kind") || !h.has("block") || position("depot") < 0 || position(exportedShift) < 0 {
		return
	}
	for _, name := range exportedColumns {
		if i := position(name); i >= 0 && !h.uses(i) {
			h.columns[name] = i
		}
	}
}

func (h *header) isExport() bool { return h.has(exportedShift) }
