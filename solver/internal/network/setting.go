package network

import (
	"encoding/json"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/timetable"
)

// Setting tells whether an edit has changed the rules, the costs, the vehicle types, the depots or the chargers.
type Setting struct {
	// Hash covers all of those but the depots' capacities, which Room lists by depot and then by fleet.
	Hash uint64
	Room []int32
}

// settingOf is for a network whose locks have not yet taken their vehicles.
func settingOf(n *Network, t *timetable.Timetable) Setting {
	depots := slices.Clone(t.Depots)
	for d := range depots {
		depots[d].Capacity, depots[d].TypeCapacity = nil, nil
	}
	text, _ := json.Marshal([]any{t.Rules, t.Costs, t.VehicleTypes, depots, t.Chargers}) // a valid timetable has no number that JSON lacks
	room := n.Room(nil)
	return Setting{Hash: xxhash.Sum64(text), Room: slices.Concat(room.Depot, room.Fleet)}
}

// Within reports whether a setting is the same as another, but for depots that may have less room.
func (s Setting) Within(other Setting) bool {
	if s.Hash != other.Hash || len(s.Room) != len(other.Room) {
		return false
	}
	for k, room := range s.Room {
		if room > other.Room[k] {
			return false
		}
	}
	return true
}
