package route

import (
	"slices"

	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/rule"
)

// Forbidding names the rules on whole blocks that keep a trip from having a bus
// to itself. It returns nil if some fleet could run it so, or none has the roads to.
func Forbidding(n *network.Network, trip int32) (names []string) {
	if !n.Ruled() { // each try below takes time in proportion to the whole timetable
		return nil
	}
	for f, fleet := range n.Fleets {
		book := fleet.Kind.Strict
		if !runsAlone(n, trip, f, &rule.Book{}) {
			continue
		}
		if runsAlone(n, trip, f, book) {
			return nil
		}
		var alone, all []string
		for k, r := range book.Rules {
			all = append(all, r.Name())
			if !runsAlone(n, trip, f, book.Only(k)) {
				alone = append(alone, r.Name())
			}
		}
		if alone == nil { // they forbid it only together
			alone = all
		}
		names = append(names, alone...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// runsAlone reports whether a fleet with the given rules can run a block of one trip, at any of its times.
func runsAlone(n *network.Network, trip int32, fleet int, book *rule.Book) bool {
	under, kind := *n, *n.Fleets[fleet].Kind
	under.Fleets, kind.Strict = slices.Clone(n.Fleets), book
	under.Fleets[fleet].Kind = &kind
	shift := make([]int32, len(n.Trips))
	router := NewRouter(&under, shift)
	return slices.ContainsFunc(n.ShiftsOf(trip), func(s int32) bool {
		shift[trip] = s
		return router.Route([]int32{trip}, 1<<fleet, nil) != nil
	})
}
