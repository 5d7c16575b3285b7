package repair

import (
	"context"

	"github.com/reblock/reblock/solver/internal/flow"
)

// assignFleets gives every block the fleet that suits it best within the
// depots' room, by a flow from blocks through fleets to depots. A block for
// which there is no room is emptied.
func (s *state) assignFleets(ctx context.Context) {
	blocks, fleets := int32(len(s.blocks)), int32(s.fleets)
	firstDepot, sink := blocks+fleets, blocks+fleets+int32(len(s.view.Depots))
	supply := make([]int32, sink+1)
	for b := range blocks {
		supply[b] = 1
	}
	supply[sink] = -blocks
	p := flow.New(supply, int(blocks*(fleets+1)))
	for b := range blocks {
		for f := range fleets {
			p.Add(b, blocks+f, 1, s.total[b*fleets+f])
		}
	}
	for b := range blocks {
		p.Add(b, sink, 1, s.view.Unserved*cost(len(s.blocks[b].Trips)))
	}
	for f, fleet := range s.view.Fleets {
		p.Add(blocks+int32(f), firstDepot+fleet.Depot, max(0, s.view.Room.Fleet[f]), 0)
	}
	for d, room := range s.view.Room.Depot {
		p.Add(firstDepot+int32(d), sink, max(0, room), 0)
	}
	if p.Solve(ctx) != nil {
		return
	}
	s.room = s.view.Room.Clone()
	for b := range blocks {
		block, placed := &s.blocks[b], false
		for f := range fleets {
			if p.Flows()[b*fleets+f] > 0 {
				block.Fleet, placed = f, true
				s.room.Take(f, 1)
			}
		}
		if !placed {
			for _, i := range block.Trips {
				s.blockOf[i] = none
			}
			block.Trips = nil
			s.refresh(b, 0)
		}
	}
}
