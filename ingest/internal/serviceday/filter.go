package serviceday

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/reblock/reblock/internal/gtfs"
	"github.com/reblock/reblock/internal/phrase"
)

// Filter picks routes. An empty list picks all, but for Modes, where it picks buses.
type Filter struct {
	Routes, Agencies, Modes []string
}

// modes names the basic and the extended route types. The first match holds.
var modes = []struct {
	name      string
	low, high int
}{
	{"bus", 3, 3}, {"bus", 700, 799},
	{"trolleybus", 11, 11}, {"trolleybus", 800, 899},
	{"coach", 200, 299},
	{"tram", 0, 0}, {"tram", 5, 5}, {"tram", 900, 999},
	{"metro", 1, 1}, {"metro", 12, 12}, {"metro", 400, 699},
	{"rail", 2, 2}, {"rail", 100, 399},
	{"ferry", 4, 4}, {"ferry", 1000, 1099}, {"ferry", 1200, 1299},
}

// modeOf gives the name or the number by which a filter picks the route.
func modeOf(r *gtfs.Route) string {
	for _, m := range modes {
		if m.low <= r.Type && r.Type <= m.high {
			return m.name
		}
	}
	return strconv.Itoa(r.Type)
}

func knownMode(name string) bool {
	for _, m := range modes {
		if strings.EqualFold(name, m.name) {
			return true
		}
	}
	_, err := strconv.Atoi(name)
	return err == nil || strings.EqualFold(name, "all")
}

// split returns the trips that the filter picks, and those that it would pick
// but for their mode. A trip of an unknown route is picked, to be reported.
func (f Filter) split(n *gtfs.Network) (picked, otherModes []*gtfs.Trip, err error) {
	if len(f.Modes) == 0 {
		f.Modes = []string{"bus"}
	}
	if i := slices.IndexFunc(f.Modes, func(m string) bool { return !knownMode(strings.TrimSpace(m)) }); i >= 0 {
		return nil, nil, fmt.Errorf("unknown mode %.40q: write bus, trolleybus, coach, tram, metro, rail, ferry, all, or a route_type", f.Modes[i])
	}
	routes, err := pick(n, "route", f.Routes, func(r *gtfs.Route) []string { return []string{r.Line, r.ShortName, r.ID} })
	if err != nil {
		return nil, nil, err
	}
	agencies, err := pick(n, "agency", f.Agencies, func(r *gtfs.Route) []string { return []string{n.Agencies[r.Agency], r.Agency} })
	if err != nil {
		return nil, nil, err
	}
	wanted := map[*gtfs.Route]bool{nil: true}
	for _, r := range n.Routes {
		wanted[r] = slices.ContainsFunc(f.Modes, func(m string) bool { return isAny(m, "all", modeOf(r), strconv.Itoa(r.Type)) })
	}
	for _, t := range n.Trips {
		switch {
		case t.Route != nil && (!routes[t.Route] || !agencies[t.Route]):
		case wanted[t.Route]:
			picked = append(picked, t)
		default:
			otherModes = append(otherModes, t)
		}
	}
	return picked, otherModes, nil
}

func isAny(name string, names ...string) bool {
	name = strings.TrimSpace(name)
	return slices.ContainsFunc(names, func(other string) bool { return other != "" && strings.EqualFold(name, other) })
}

// pick finds the routes for each name. A name is first taken as what passengers
// see and only then as an id, since one route's id is often another's number.
func pick(n *gtfs.Network, kind string, names []string, namesOf func(*gtfs.Route) []string) (map[*gtfs.Route]bool, error) {
	picked, known := map[*gtfs.Route]bool{}, map[string]bool{}
	for _, r := range n.Routes {
		picked[r], known[cmp.Or(namesOf(r)...)] = len(names) == 0, true
	}
	for _, name := range names {
		found := false
		for _, byID := range []bool{false, true} {
			for _, r := range n.Routes {
				if all := namesOf(r); byID && isAny(name, all...) || isAny(name, all[:len(all)-1]...) {
					picked[r], found = true, true
				}
			}
			if found {
				break
			}
		}
		if !found {
			return nil, fmt.Errorf("there is no %s %.80q, only %s", kind, name, phrase.Quoted(slices.Sorted(maps.Keys(known))))
		}
	}
	return picked, nil
}

// countByMode gives, for instance, "96 of mode tram, 12 of mode ferry".
func countByMode(trips []*gtfs.Trip) string {
	counts := map[string]int{}
	for _, t := range trips {
		counts[modeOf(t.Route)] += t.Count()
	}
	var parts []string
	for _, mode := range slices.Sorted(maps.Keys(counts)) {
		name := "of mode " + mode
		if mode == "-1" {
			name = "with no readable route_type (mode all)"
		}
		parts = append(parts, fmt.Sprintf("%d %s", counts[mode], name))
	}
	return strings.Join(parts, ", ")
}
