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

// CompareBlockIDs puts B999 before B1000.
func CompareBlockIDs(a, b string) int { return cmp.Or(cmp.Compare(len(a), len(b)), cmp.Compare(a, b)) }

// SortBlocks puts blocks in the order of a schedule.
func SortBlocks(blocks []timetable.Block) {
	slices.SortFunc(blocks, func(a, b timetable.Block) int { return CompareBlockIDs(a.ID, b.ID) })
}
