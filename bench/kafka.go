package main

import (
	"context"
	"encoding/json"
	"log/slog"
	"time"

	"github.com/reblock/reblock/follow"
	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/internal/rig"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/timetable"
)

func kafkaSection(b *bench) {
	node := must(rig.NewBroker(".", b.path("kafka")))
	check(node.Start(b.ctx))
	defer node.Kill()
	b.table("The same 100 edits on tampa by three paths. The broker shares the machine.", "path", "median", "95th percentile", "median outside the solve")
	measure := func(path string, e *editor) time.Duration {
		s := e.series(b.count(100), nil)
		b.row(path, median(s.times), percentile(s.times, 95), median(s.overheads))
		return median(s.times)
	}

	plain := b.openEditor(load("tampa"), "")
	defer plain.close()
	without := measure("HTTP, without Kafka", plain)
	plain.close()

	through := b.openEditor(load("tampa"), "", "--kafka", node.Address, "--kafka-prefix=http")
	defer through.close()
	b.atMost("Kafka's share of the median edit, over HTTP", 30*time.Millisecond, measure("HTTP, with `--kafka`", through)-without)
	through.close()

	e := b.openEditor(load("tampa"), "", "--kafka", node.Address)
	defer e.close()
	t := openTopics(e, kafka.Config{Brokers: []string{node.Address}})
	defer t.close()
	e.deliver = func(edit *timetable.Edit) func() *timetable.Schedule {
		s := t.send(e.schedule.Revision, edit)
		return func() *timetable.Schedule { return s }
	}
	b.atMost("Kafka's share of the median edit, topic to topic", 30*time.Millisecond, measure("the edits topic to a whole schedule in `follow`", e)-without)

	burst := make([]*timetable.Edit, b.count(1000))
	for i := range burst {
		burst[i] = rig.RandomEdit(e.random, e.current)
		e.current = must(timetable.Apply(e.current, burst[i]))
	}
	began := time.Now()
	s := t.send(e.schedule.Revision, burst...)
	took := time.Since(began)
	b.sentence("A burst of 1,000 edits on the topic is settled after %s.", duration(took))
	b.atMost("a burst of 1,000 edits on tampa, until settled", 10*time.Second, took)
	must(timetable.Check(e.current, s))
}

// topics is an editor's producer and crew scheduling's reader.
type topics struct {
	ctx       context.Context
	stop      context.CancelCauseFunc
	client    *broker.Client
	schedules chan *timetable.Schedule
}

func openTopics(e *editor, config kafka.Config) *topics {
	t := &topics{client: broker.New(config, slog.Default()), schedules: make(chan *timetable.Schedule, 1000)}
	check(t.client.Find(e.ctx, broker.Edits))
	t.ctx, t.stop = context.WithCancelCause(e.ctx)
	go func() {
		t.stop(follow.Schedules(t.ctx, config, func(u follow.Update) error {
			t.schedules <- u.Schedule
			return nil
		}))
	}()
	t.await(e.schedule.Revision)
	return t
}

func (t *topics) close() {
	t.stop(nil)
	t.client.Close()
}

// send writes edits that follow a revision, and waits for the settled schedule of the last.
func (t *topics) send(revision int64, edits ...*timetable.Edit) *timetable.Schedule {
	records := make([]broker.Record, len(edits))
	for i, edit := range edits {
		records[i] = broker.Record{Key: edit.Timetable, Value: must(json.Marshal(edit))}
	}
	must(t.client.Write(t.ctx, broker.Edits, t.client.Home(broker.Edits, edits[0].Timetable), records...))
	return t.await(revision + int64(len(edits)))
}

func (t *topics) await(revision int64) *timetable.Schedule {
	ctx, cancel := context.WithTimeout(t.ctx, 5*time.Minute)
	defer cancel()
	for {
		select {
		case s := <-t.schedules:
			if s.Revision >= revision && s.Settled {
				return s
			}
		case <-ctx.Done():
			check(context.Cause(ctx))
		}
	}
}
