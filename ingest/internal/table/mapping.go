package table

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// Mapping says where the user's tables have their columns.
type Mapping []mapped

// mapped ties one column of one kind of table to a heading.
type mapped struct {
	flag, column string
	// heading is empty if the table has no such column, whatever its headings suggest.
	heading string
	unit    unit
}

func kinds() []*kind {
	return []*kind{
		&tripKind, &callKind, &runningKind, &deadheadKind, &depotKind, &placeKind, &vehicleKind, &chargerKind,
		&settingsKind, &lineKind, &layoverKind, &interlineKind, &connectionKind, &transferKind,
	}
}

// ParseMapping reads pairs of a column and a heading. A column of another table
// than the trips' is written as in deadheads.minutes, and may have a unit in
// brackets. A heading such as #3 is a position.
func ParseMapping(pairs map[string]string) (Mapping, error) {
	var mapping Mapping
	for _, target := range slices.Sorted(maps.Keys(pairs)) {
		m, err := parseTarget(target)
		if err != nil {
			return nil, fmt.Errorf("--column %.40q: %w", target, err)
		}
		m.heading = strings.TrimSpace(pairs[target])
		mapping = append(mapping, m)
	}
	return mapping, nil
}

func parseTarget(target string) (mapped, error) {
	name, unitText, _ := strings.Cut(target, "(")
	flag, name, qualified := strings.Cut(name, ".")
	if !qualified {
		flag, name = tripKind.flag, flag
	}
	var flags []string
	for _, k := range kinds() {
		flags = append(flags, k.flag)
	}
	i := slices.Index(flags, strings.TrimSpace(flag))
	if i < 0 {
		return mapped{}, fmt.Errorf("there is no table %.40q, only %s", flag, strings.Join(flags, ", "))
	}
	k := kinds()[i]
	c := k.column(name)
	if c == nil {
		return mapped{}, fmt.Errorf("a table of %s has no such column, only %s", k.name, strings.Join(k.columnNames(), ", "))
	}
	u, known := cmp.Or(c.measure, &measure{}).find(unitText)
	if !known {
		return mapped{}, fmt.Errorf("%.40q is no unit of that column", strings.TrimSuffix(unitText, ")"))
	}
	return mapped{flag: k.flag, column: c.name, unit: u}, nil
}

func (k *kind) columnNames() (names []string) {
	for _, c := range k.columns {
		names = append(names, c.name)
	}
	return names
}

func (m Mapping) of(k *kind) Mapping {
	return slices.DeleteFunc(slices.Clone(m), func(one mapped) bool { return one.flag != k.flag })
}

func (m mapped) isByPosition() bool {
	return strings.HasPrefix(m.heading, "#") && isDigits(m.heading[1:])
}

// find returns the position of the mapped heading, or -1.
func (m mapped) find(headings []heading) int {
	exact := slices.IndexFunc(headings, func(h heading) bool { return h.text != "" && strings.EqualFold(h.text, m.heading) })
	if exact >= 0 {
		return exact
	}
	if m.isByPosition() {
		position, _ := strconv.Atoi(m.heading[1:]) // one too large is past the headings too
		if position > len(headings) {
			return -1
		}
		return position - 1
	}
	wanted := key(m.heading)
	return slices.IndexFunc(headings, func(h heading) bool {
		return wanted != "" && slices.ContainsFunc(h.readings, func(r reading) bool { return r.key == wanted })
	})
}
