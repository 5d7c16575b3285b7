// Package broker is reblock's use of Kafka, on kafka-go's request layer. It
// adds what that library's Reader and Writer lack: reading only committed
// records, a producer that its successor can fence, and values past the
// message limit.
package broker

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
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

const requestTimeout = 10 * time.Second

// Record is one Kafka record. A nil Value is a tombstone.
type Record struct {
	Key     string
	Value   []byte
	Headers map[string]string
	// Offset and Time are set by a read.
	Offset int64
	Time   time.Time
}

// Client is safe for concurrent use once Ensure or Find has returned.
type Client struct {
	config     kafka.Config
	api        *kafkago.Client
	transport  *kafkago.Transport
	log        *slog.Logger
	partitions map[Topic]int
}

// New makes no connection yet.
func New(config kafka.Config, log *slog.Logger) *Client {
	config.Prefix = cmp.Or(config.Prefix, kafka.DefaultPrefix)
	c := &Client{config: config, log: log, partitions: map[Topic]int{}}
	// The transport learns of a new leader only when its metadata expires.
	c.transport = &kafkago.Transport{ClientID: "reblock", TLS: config.TLS, SASL: config.SASL, MetadataTTL: 3 * time.Second}
	c.api = &kafkago.Client{Addr: kafkago.TCP(config.Brokers...), Transport: c.transport, Timeout: requestTimeout}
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

// Final reports whether err is a refusal, as against a cluster that is away.
func Final(err error) bool {
	if code, ok := errors.AsType[kafkago.Error](err); ok {
		return !code.Temporary() && code != kafkago.BrokerNotAvailable && code != kafkago.ConcurrentTransactions && code != kafkago.Unknown
	}
	_, ok := errors.AsType[final](err)
	return ok
}

// retry repeats a request until it succeeds or is refused, or ctx ends.
func (c *Client) retry(ctx context.Context, what string, request func(context.Context) error) error {
	for pause, tries := 10*time.Millisecond, 1; ; pause, tries = min(2*pause, 500*time.Millisecond), tries+1 {
		attempt, cancel := context.WithTimeout(ctx, requestTimeout)
		err := request(attempt)
		cancel()
		if err == nil || Final(err) {
			return err
		}
		if tries%60 == 8 {
			c.log.Warn("Kafka does not answer; trying on", "request", what, "error", err)
		}
		select {
		case <-ctx.Done():
			return errors.Join(ctx.Err(), err)
		case <-time.After(pause):
		}
	}
}

func errorOf(code int16) error {
	if code == 0 {
		return nil
	}
	return kafkago.Error(code)
}
