package api_test

import (
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/internal/kafkatest"
)

// The topics are read with franz-go, which shares no code with the daemon's client.
func TestTopicsHoldWhatTheSchemasSay(t *testing.T) {
	broker := kafkatest.Fake(t)
	broker.Prefix = "reblock"
	c := start(t, daemon.Config{Kafka: broker})
	schemas := map[string]string{
		"reblock.edits": "edit.schema.json", "reblock.blocks": "block.schema.json",
		"reblock.schedules": "summary.schema.json", "reblock.rejects": "reject.schema.json",
	}
	reader, err := kgo.NewClient(kgo.SeedBrokers(broker.Brokers...), kgo.ConsumeTopics(slices.Collect(maps.Keys(schemas))...),
		kgo.FetchIsolationLevel(kgo.ReadCommitted()), kgo.FetchMaxWait(100*time.Millisecond))
	must(t, err)
	defer reader.Close()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()

	const at = " /v1/timetables/town"
	c.ok("PUT"+at, town(t))
	c.ok("GET"+at+"/schedule?settled=true", nil)
	c.ok("POST"+at+"/edits", []byte(`{"changes":[`+retime+`]}`))
	c.ok("GET"+at+"/schedule?min_revision=2&settled=true", nil)
	c.ok("POST"+at+"/undo", nil)
	c.ok("POST"+at+"/reoptimize", nil)
	c.ok("POST /v1/timetables/copy/copy?from=town", nil)
	bad := []string{`not JSON`, `[]`, `{"id":"x","base_revision":1,"changes":[` + retime + `]}`, `{"changes":[{"op":"delete_trip","id":"none"}]}`}
	for _, event := range bad {
		must(t, reader.ProduceSync(ctx, &kgo.Record{Topic: "reblock.edits", Key: []byte("town"), Value: []byte(event)}).FirstErr())
	}
	c.ok("DELETE"+at, nil)

	// Each topic is read until it has shown all of these.
	awaited := map[string][]string{
		"reblock.edits":     {`"put_timetable"`, `"put_trip"`, `"delete_timetable"`},
		"reblock.blocks":    {`"reason"`, `"revision":2`, "tombstone"},
		"reblock.schedules": {`"shifts":{"t3":2}`, `"revision":3`, "tombstone"},
		"reblock.rejects":   {`"text"`, `"event":[]`, `"stale"`, `\"none\"`},
	}
	for len(awaited) > 0 {
		fetches := reader.PollFetches(ctx)
		if ctx.Err() != nil {
			t.Fatalf("never came: %q", awaited)
		}
		for _, r := range fetches.Records() {
			if r.Value == nil && r.Topic != "reblock.edits" && r.Topic != "reblock.rejects" {
				r.Value = []byte("tombstone")
			} else if !slices.Contains(bad, string(r.Value)) && !slices.ContainsFunc(r.Headers, isPart) {
				c.at(schemas[r.Topic]).check(fmt.Sprint(r.Topic, " ", r.Headers), r.Value)
			}
			left := slices.DeleteFunc(awaited[r.Topic], func(part string) bool { return bytes.Contains(r.Value, []byte(part)) })
			if awaited[r.Topic] = left; len(left) == 0 {
				delete(awaited, r.Topic)
			}
		}
	}
}

// isPart marks the pieces of a large value, and the record that lists them.
func isPart(h kgo.RecordHeader) bool { return h.Key == "reblock-part" || h.Key == "reblock-parts" }
