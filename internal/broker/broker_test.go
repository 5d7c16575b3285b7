package broker

import (
	"bytes"
	"errors"
	"log/slog"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/reblock/reblock/internal/kafkatest"
	"github.com/reblock/reblock/kafka"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func connect(t *testing.T, config kafka.Config, partitions int) *Client {
	t.Helper()
	c := New(config, slog.New(slog.DiscardHandler))
	t.Cleanup(c.Close)
	check(t, c.Ensure(t.Context(), partitions))
	return c
}

func values(t *testing.T, c *Client, topic Topic, from int64) (all []string) {
	t.Helper()
	_, end, err := c.Range(t.Context(), topic, 0)
	check(t, err)
	for from < end {
		batch, err := c.Fetch(t.Context(), topic, 0, from, 0)
		check(t, err)
		for _, r := range batch.Records {
			all = append(all, string(r.Value))
		}
		from = batch.Next
	}
	return all
}

func TestSuccessorFencesAProducer(t *testing.T) {
	kafkatest.Both(t, func(t *testing.T, config kafka.Config) {
		c, ctx := connect(t, config, 1), t.Context()
		write := func(p *Producer, value string) error {
			_, err := p.Write(ctx, Schedules, 0, Record{Key: "weekday", Value: []byte(value)})
			return err
		}
		old, err := c.newProducer(ctx, 0)
		check(t, err)
		check(t, write(old, "old 1"))
		successor, err := c.newProducer(ctx, 0)
		check(t, err)
		check(t, write(successor, "new 1"))
		if err := write(old, "old 2"); !errors.Is(err, kafkago.InvalidProducerEpoch) {
			t.Errorf("the old producer's write gave %v", err)
		}
		check(t, write(successor, "new 2"))

		// A write whose answer was lost goes out again with the same number.
		l, _ := successor.lanes.Load(destination{Schedules, 0})
		l.(*lane).sequence--
		check(t, write(successor, "new 2"))
		if got := values(t, c, Schedules, 0); !slices.Equal(got, []string{"old 1", "new 1", "new 2"}) {
			t.Errorf("the topic holds %q", got)
		}
	})
}

func TestTableKeepsLargeValuesAndDropsTheirOldParts(t *testing.T) {
	kafkatest.Both(t, func(t *testing.T, config kafka.Config) {
		c, ctx := connect(t, config, 1), t.Context()
		open := func() (*Table, map[string][]byte) {
			p, err := c.newProducer(ctx, 0)
			check(t, err)
			table, held, err := p.OpenTable(ctx, 0)
			check(t, err)
			return table, held
		}
		large := make([]byte, 3*MaxValue+1)
		_, _ = rand.NewChaCha8([32]byte{}).Read(large)
		first, _ := open()
		check(t, first.Put(ctx, "a#b", large[:2*MaxValue]))
		check(t, first.Put(ctx, "a#b", large))
		check(t, first.Put(ctx, "gone", large))
		second, _ := open()
		check(t, second.Put(ctx, "gone", nil))
		if first.Put(ctx, "late", []byte("x")) == nil {
			t.Error("a fenced table took a write")
		}
		third, held := open()
		if len(held) != 1 || !bytes.Equal(held["a#b"], large) {
			t.Errorf("the table holds %d keys, and %d bytes of the %d put", len(held), len(held["a#b"]), len(large))
		}
		if len(third.parts["a#b"]) != 4 || len(third.parts["gone"]) != 0 {
			t.Errorf("parts without a tombstone: %v", third.parts)
		}
	})
}

func TestFetchSkipsAbortedTransactions(t *testing.T) {
	kafkatest.Both(t, func(t *testing.T, config kafka.Config) {
		c, ctx := connect(t, config, 1), t.Context()
		producer, err := kgo.NewClient(kgo.SeedBrokers(config.Brokers...), kgo.TransactionalID(config.Prefix+"-editor"), kgo.DefaultProduceTopic(c.Name(Edits)))
		check(t, err)
		defer producer.Close()
		for _, word := range []string{"no", "yes1", "no", "no", "yes2", "yes3"} {
			check(t, producer.BeginTransaction())
			check(t, producer.ProduceSync(ctx, kgo.StringRecord(word)).FirstErr())
			_, err := c.Write(ctx, Edits, 0, Record{Value: []byte("-")})
			check(t, err)
			check(t, producer.ProduceSync(ctx, kgo.StringRecord(word)).FirstErr())
			check(t, producer.EndTransaction(ctx, word != "no"))
		}
		want := strings.Fields("- yes1 - yes1 - - yes2 - yes2 yes3 - yes3")
		for len(values(t, c, Edits, 0)) < len(want) && ctx.Err() == nil {
			// The last marker is written after the commit is acknowledged.
			_, err := c.Fetch(ctx, Edits, 0, 0, 0)
			check(t, err)
		}
		// A reader may resume anywhere, in the middle of a transaction too.
		for from := range int64(20) {
			got := values(t, c, Edits, from)
			if len(got) > len(want) || !slices.Equal(got, want[len(want)-len(got):]) || from <= 1 && len(got) != len(want) {
				t.Errorf("from offset %d: %q", from, got)
			}
		}
	})
}

func TestHomeIsJavasPartition(t *testing.T) {
	c := &Client{partitions: map[Topic]int{Edits: 12}}
	java := kgo.StickyKeyPartitioner(nil).ForTopic("")
	for _, id := range []string{"weekday", "a", "samedi-été", "2026/03", "x1234567"} {
		if got, want := c.Home(Edits, id), java.Partition(&kgo.Record{Key: []byte(id)}, 12); got != want {
			t.Errorf("%s is on partition %d, not %d", id, got, want)
		}
	}
}

func TestEnsureChecksExistingTopics(t *testing.T) {
	kafkatest.Both(t, func(t *testing.T, config kafka.Config) {
		for name, test := range map[string]struct {
			made []kafkago.TopicConfig
			want string
		}{
			"policy": {[]kafkago.TopicConfig{{Topic: "blocks", NumPartitions: 1}}, `cleanup.policy is "delete"`},
			"count": {[]kafkago.TopicConfig{{Topic: "edits", NumPartitions: 3}, {Topic: "snapshots", NumPartitions: 2, ConfigEntries: settings(Snapshots)}},
				"they must be equal"},
		} {
			config := config
			config.Prefix += name
			c := New(config, slog.New(slog.DiscardHandler))
			defer c.Close()
			for _, made := range test.made {
				made.Topic, made.ReplicationFactor = c.Name(Topic(made.Topic)), 1
				_, err := c.api.CreateTopics(t.Context(), &kafkago.CreateTopicsRequest{Topics: []kafkago.TopicConfig{made}})
				check(t, err)
			}
			if err := c.Ensure(t.Context(), 1); err == nil || !strings.Contains(err.Error(), test.want) {
				t.Errorf("%s: got %v", name, err)
			}
		}
	})
}
