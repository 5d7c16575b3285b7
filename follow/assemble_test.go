package follow

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/broker"
)

// In these tests a block's content is its depot, which also serves as its hash: "B1=x".

func blockRecord(id string, sequence int, block string) broker.Record {
	name, content, _ := strings.Cut(block, "=")
	return broker.Record{Key: id + "/" + name, Value: fmt.Appendf(nil,
		`{"timetable":%q,"sequence":%d,"hash":%q,"id":%q,"depot":%[3]q,"legs":[]}`, id, sequence, content, name)}
}

func summaryRecord(id string, sequence int, blocks ...string) broker.Record {
	var versions []string
	for _, block := range blocks {
		name, content, _ := strings.Cut(block, "=")
		versions = append(versions, fmt.Sprintf(`{"id":%q,"hash":%q}`, name, content))
	}
	return broker.Record{Key: id, Value: fmt.Appendf(nil,
		`{"timetable":%q,"sequence":%d,"shifts":{},"blocks":[%s]}`, id, sequence, strings.Join(versions, ","))}
}

func contents(u Update) (blocks []string) {
	for _, b := range u.Schedule.Blocks {
		blocks = append(blocks, b.ID+"="+b.Depot)
	}
	return blocks
}

func describe(u Update) string {
	if u.Schedule == nil {
		return fmt.Sprintf("%s deleted -%v", u.Timetable, u.Removed)
	}
	return fmt.Sprintf("%s %d %v +%v ~%v -%v", u.Timetable, u.Schedule.Sequence, contents(u), u.Added, u.Changed, u.Removed)
}

func TestTranscript(t *testing.T) {
	const id = "plan/b"
	a := newAssembler(nil)
	expect := func(r broker.Record, want string) {
		t.Helper()
		got := ""
		if u, ok := a.summary(r); ok {
			got = describe(u)
		}
		if got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	}
	tombstone := broker.Record{Key: id}
	expect(tombstone, "")

	// A summary waits for its last block.
	a.block(blockRecord(id, 1, "B1=a"))
	expect(summaryRecord(id, 1, "B1=a", "B2=a"), "")
	a.block(blockRecord(id, 1, "B2=a"))
	expect(a.unfinished()[0], "plan/b 1 [B1=a B2=a] +[B1 B2] ~[] -[]")
	expect(summaryRecord(id, 1, "B1=a", "B2=a"), "")

	// Compaction took B1=b, so 2 is passed over and 3 is compared with 1.
	a.block(blockRecord(id, 3, "B1=c"))
	a.block(blockRecord(id, 2, "B3=a"))
	expect(summaryRecord(id, 2, "B1=b", "B3=a"), "")
	expect(summaryRecord(id, 3, "B1=c", "B3=a"), "plan/b 3 [B1=c B3=a] +[B3] ~[B1] -[B2]")
	if left := a.unfinished(); len(left) > 0 {
		t.Fatalf("still waiting for %s", left[0].Value)
	}

	a.block(broker.Record{Key: "junk", Value: []byte("junk")})
	expect(broker.Record{Key: id, Value: []byte("junk")}, "")

	// The blocks of the timetable's second life are read before its deletion is.
	a.block(blockRecord(id, 5, "B4=a"))
	expect(tombstone, "plan/b deleted -[B1 B3]")
	expect(tombstone, "")
	expect(summaryRecord(id, 3, "B1=c", "B3=a"), "")
	expect(summaryRecord(id, 5, "B4=a"), "plan/b 5 [B4=a] +[B4] ~[] -[]")
}

// However far the blocks run ahead, and whatever is repeated, each schedule comes once and nothing piles up.
func TestEveryScheduleComesOnce(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 0))
		var schedules [][]string
		var written [][]broker.Record
		current := map[int]string{}
		for sequence := 1; sequence <= 30; sequence++ {
			var records []broker.Record
			for _, n := range random.Perm(5)[:random.IntN(4)] {
				if block := fmt.Sprintf("B%d=%d", n, random.IntN(3)); random.IntN(5) == 0 {
					delete(current, n)
				} else if current[n] != block {
					current[n], records = block, append(records, blockRecord("t", sequence, block))
				}
			}
			schedules = append(schedules, slices.Sorted(maps.Values(current)))
			written = append(written, slices.Repeat(records, 1+random.IntN(2)))
		}
		a, read := newAssembler(nil), 0
		for i, want := range schedules {
			for ahead := min(len(written), i+1+random.IntN(8)); read < ahead; read++ {
				for _, r := range written[read] {
					a.block(r)
				}
			}
			record := summaryRecord("t", i+1, want...)
			if u, ok := a.summary(record); !ok || !slices.Equal(contents(u), want) {
				t.Fatalf("seed %d: schedule %d came as %+v, want %v", seed, i+1, u, want)
			}
			if _, ok := a.summary(record); ok {
				t.Fatalf("seed %d: schedule %d came twice", seed, i+1)
			}
		}
		if held := len(a.of("t").blocks); held != len(current) {
			t.Fatalf("seed %d: %d versions are held for %d blocks", seed, held, len(current))
		}
	}
}
