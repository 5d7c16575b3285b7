package message

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/reblock/reblock/timetable"
)

// BlockID is the id of the number-th block that a timetable has issued.
func BlockID(number int) string { return fmt.Sprintf("B%03d", number) }

// BlockNumber undoes BlockID, and gives 0 for any other id.
func BlockNumber(id string) int {
	const bits = 48 // so that counting on from it cannot overflow
	number, err := strconv.ParseInt(strings.TrimPrefix(id, "B"), 10, bits)
	if err != nil || BlockID(int(number)) != id {
		return 0
	}
	return int(number)
}

// SortBlocks puts blocks in the order of a schedule: by id, with B999 before B1000.
func SortBlocks(blocks []timetable.Block) {
	slices.SortFunc(blocks, func(a, b timetable.Block) int {
		return cmp.Or(cmp.Compare(len(a.ID), len(b.ID)), cmp.Compare(a.ID, b.ID))
	})
}
