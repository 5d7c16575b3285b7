package local

import "github.com/reblock/reblock/solver/internal/tuning"

// Touch is what a gain must be worth for the published blocks that it changes. Its zero value asks for nothing.
type Touch struct {
	// Each is for every block, and Beyond is on top of that once a save has changed many.
	Each, Beyond cost
}

// Price is for changing more blocks, when some are changed already.
func (t Touch) Price(changed, more int) cost {
	more = max(0, more)
	return t.Each*cost(more) + t.Beyond*cost(min(more, max(0, changed+more-tuning.ManyBlocks)))
}

// touching is the least that a move pays for changing a block.
func (s *Search) touching(b *block) cost {
	if b.untouched {
		return s.touch.Each
	}
	return 0
}

// touchingAll is what a move pays for changing some blocks.
func (s *Search) touchingAll(blocks []*block) cost {
	if s.touch == (Touch{}) {
		return 0
	}
	more := 0
	for _, b := range blocks {
		if b.untouched {
			more++
		}
	}
	return s.touch.Price(s.Changed(), more)
}

// Changed counts the blocks that are not as they were published.
func (s *Search) Changed() (count int) {
	for _, b := range s.blocks {
		if !b.untouched {
			count++
		}
	}
	return count
}
