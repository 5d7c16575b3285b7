// Package broker is reblock's use of Kafka, on kafka-go's request layer. It
// adds what that library's Reader and Writer lack: a table whose log shows who
// may write to it, a producer that its successor can fence, transaction markers,
// and values past the message limit.
package broker

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"sync/atomic"
	"time"

	kafkago "github.com/segmentio/kafka-go"

	"github.com/reblock/reblock/kafka"
)

// Topic is a topic's name without the prefix.
type Topic string

// The topics.
const (
	Edits     Topic = "edits"
	Blocks    Topic = "blocks"
	Schedules Topic = "schedules"
	Rejects   Topic = "rejects"
	Snapshots Topic = "snapshots"
)

var topics = []Topic{Edits, Blocks, Schedules, Rejects, Snapshots}

const (
	requestTimeout = 10 * time.Second
	// The transport learns of a new leader only when its metadata expires.
	metadataTTL = 3 * time.Second
	// A failed request is repeated after a pause that doubles between these.
	shortestPause = 10 * time.Millisecond
	longestPause  = 500 * time.Millisecond
)

// Record is one Kafka record. A nil Value is a tombstone.
type Record struct {
	Key     string
	Value   []byte
	Headers map[string]string

	// The rest is set by a read.
	Offset int64
	Time   time.Time
	Kind   Kind
	// Producer tells transactions apart. A producer has one open at a time.
	Producer int64
}

// Kind is a record's part in transactions.
type Kind int

// The kinds. Commit and Abort are the broker's markers, and hold no data.
const (
	Plain Kind = iota
	Transactional
	Commit
	Abort
)

// Client is safe for concurrent use once Ensure or Find has returned.
type Client struct {
	config     kafka.Config
	api        *kafkago.Client
	transport  *kafkago.Transport
	log        *slog.Logger
	partitions map[Topic]int
	// batchLimits holds the bytes that each topic is thought to take in one batch.
	batchLimits map[Topic]*atomic.Int64
}

// New makes no connection yet.
func New(config kafka.Config, log *slog.Logger) *Client { return newClient(config, "reblock", log) }

func newClient(config kafka.Config, name string, log *slog.Logger) *Client {
	config.Prefix = cmp.Or(config.Prefix, kafka.DefaultPrefix)
	c := &Client{config: config, log: log, partitions: map[Topic]int{}, batchLimits: map[Topic]*atomic.Int64{}}
	for _, t := range topics {
		c.batchLimits[t] = new(atomic.Int64)
		c.batchLimits[t].Store(maxBatch)
	}
	c.transport = &kafkago.Transport{ClientID: name, Dial: c.dial, TLS: config.TLS, SASL: config.SASL, MetadataTTL: metadataTTL}
	c.api = &kafkago.Client{Addr: seeds(config.Brokers), Transport: c.transport, Timeout: requestTimeout}
	return c
}

// Close drops the client's connections.
func (c *Client) Close() { c.transport.CloseIdleConnections() }

// Name gives the topic's full name.
func (c *Client) Name(t Topic) string { return c.config.Prefix + "." + string(t) }

// Partitions counts a topic's partitions.
func (c *Client) Partitions(t Topic) int { return c.partitions[t] }

// Home is the partition that holds a timetable's records.
func (c *Client) Home(t Topic, timetable string) int {
	all := make([]int, c.partitions[t])
	for i := range all {
		all[i] = i
	}
	return kafkago.Murmur2Balancer{Consistent: true}.Balance(kafkago.Message{Key: []byte(timetable)}, all...)
}

// final marks an error that no retry can mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// isFinal reports whether err is a refusal, as against a cluster that is away.
func isFinal(err error) bool {
	if _, marked := errors.AsType[final](err); marked {
		return true
	}
	code, isCode := errors.AsType[kafkago.Error](err)
	return isCode && !code.Temporary() && code != kafkago.BrokerNotAvailable && code != kafkago.ConcurrentTransactions && code != kafkago.Unknown
}

// retry repeats a request until it succeeds or is refused, or ctx ends.
func (c *Client) retry(ctx context.Context, what string, request func(context.Context) error) error {
	trouble := newTrouble(c.log)
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		err := request(ctx)
		if err == nil || isFinal(err) {
			return err
		}
		if !sleep(ctx, pause) {
			return errors.Join(ctx.Err(), err)
		}
		trouble.warn("Kafka does not answer; trying on", "request", what, "error", err)
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

const (
	// leaderChange is how long requests may fail while a partition gets a new leader.
	leaderChange = time.Second
	warnInterval = 30 * time.Second
)

// trouble logs a failure that outlasts a change of leader, and again at intervals.
type trouble struct {
	log  *slog.Logger
	next time.Time
}

func newTrouble(log *slog.Logger) *trouble { return &trouble{log, time.Now().Add(leaderChange)} }

func (t *trouble) warn(text string, args ...any) {
	if time.Now().After(t.next) {
		t.log.Warn(text, args...)
		t.next = time.Now().Add(warnInterval)
	}
}

func errorOf(code int16) error {
	if code == 0 {
		return nil
	}
	return kafkago.Error(code)
}
