package daemon

import (
	"bytes"
	"encoding/json"
	"os/exec"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/timetable"
)

// kcat is a client that shares no code with the daemon, and knows only the documented formats.
type kcat struct {
	t      *testing.T
	config kafka.Config
}

func (k kcat) run(input, topic string, args ...string) []byte {
	k.t.Helper()
	args = append(args, "-b", k.config.Brokers[0], "-t", k.config.Prefix+"."+topic)
	cmd := exec.CommandContext(k.t.Context(), testenv.Program(k.t, "kcat"), args...)
	var stderr bytes.Buffer
	cmd.Stdin, cmd.Stderr = strings.NewReader(input), &stderr
	out, err := cmd.Output()
	if err != nil {
		k.t.Fatalf("kcat %q: %v\n%s", args, err, &stderr)
	}
	return out
}

// produce writes a record for each line.
func (k kcat) produce(lines string, args ...string) {
	k.t.Helper()
	k.run(lines+"\n", "edits", append(args, "-P")...)
}

type record struct {
	Key     string
	Payload *string
	Headers []string
}

func (k kcat) consume(topic string) (records []record) {
	k.t.Helper()
	out := k.run("", topic, "-C", "-e", "-J", "-q", "-o", "beginning", "-X", "fetch.wait.max.ms=10")
	for d := json.NewDecoder(bytes.NewReader(out)); d.More(); {
		var r record
		check(k.t, d.Decode(&r))
		records = append(records, r)
	}
	return records
}

// schedule puts a timetable's latest schedule together from the topics. It is
// nil if the timetable is deleted. It checks that the topics hold no other
// block, and that no publication was lost or came out of order.
func (k kcat) schedule(id string) *timetable.Schedule {
	k.t.Helper()
	type block struct {
		timetable.Block
		Hash string
	}
	blocks := map[string]block{}
	for _, r := range k.consume("blocks") {
		if name, ours := strings.CutPrefix(r.Key, id+"/"); ours && r.Payload == nil {
			delete(blocks, name)
		} else if ours {
			var b block
			check(k.t, json.Unmarshal([]byte(*r.Payload), &b))
			blocks[name] = b
		}
	}
	var s *timetable.Schedule
	var last record
	for _, r := range k.consume("schedules") {
		if r.Key != id {
			continue
		}
		before := s
		if s = nil; r.Payload != nil {
			check(k.t, json.Unmarshal([]byte(*r.Payload), &s))
			if before != nil && s.Sequence != before.Sequence+1 && *r.Payload != *last.Payload {
				k.t.Errorf("sequence %d follows %d", s.Sequence, before.Sequence)
			}
		}
		last = r
	}
	var summary struct{ Blocks []block }
	if s != nil {
		check(k.t, json.Unmarshal([]byte(*last.Payload), &summary))
	}
	for i, ref := range summary.Blocks {
		if s.Blocks[i] = blocks[ref.ID].Block; blocks[ref.ID].Hash != ref.Hash {
			k.t.Fatalf("block %s has the hash %q, and %q in the summary", ref.ID, blocks[ref.ID].Hash, ref.Hash)
		}
	}
	if len(blocks) != len(summary.Blocks) {
		k.t.Errorf("the topic holds %d blocks, and the summary names %d", len(blocks), len(summary.Blocks))
	}
	return s
}

// agrees checks that the topics hold what HTTP gave.
func (k kcat) agrees(served *timetable.Schedule) {
	k.t.Helper()
	if got := k.schedule(served.Timetable); jsonOf(got) != jsonOf(served) {
		k.t.Errorf("the topics hold\n%.1500s\nand HTTP gave\n%.1500s", jsonOf(got), jsonOf(served))
	}
}
