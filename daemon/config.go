package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/url"
	"time"

	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

// Config sets up a daemon. Only Data is required: any other zero value stands
// for its value in [Defaults].
type Config struct {
	// Data is the folder of the database.
	Data string
	// Listen is host:port. An address that is not loopback needs a Token.
	Listen string
	Token  string
	// Hosts are further names that a request's Host header may have.
	Hosts []string
	// JaegerURL is where the page links a trace to, and Version what /v1/info reports.
	JaegerURL, Version string
	// Router is the URL of an OSRM server that gives the deadheads of uploads, and
	// RouterFactor is as in [feed.Router]. No request can name another.
	Router       string
	RouterFactor float64

	// Deadline is how long after an edit the best schedule so far is published,
	// if the solve has not ended. TimeLimit ends the solve.
	Deadline, TimeLimit time.Duration
	// RepublishSaving is the saving, in the objective's units, past which idle work is published.
	RepublishSaving float64
	// Memory is how many bytes timetables may hold before idle ones are unloaded.
	Memory        int64
	MaxTimetables int

	// Kafka is not used if it has no brokers.
	Kafka kafka.Config
	// Partitions and Replicas apply to topics that the daemon creates. With no
	// Replicas they get three, or as many as the cluster allows.
	Partitions, Replicas int
	// SessionTimeout is how long the group waits for a silent daemon.
	SessionTimeout time.Duration
	// Advertise is the URL at which the group's other daemons reach this one.
	Advertise string

	Log *slog.Logger

	// Tests replace these.
	resolve func(*warmstart.State, context.Context, warmstart.Request) (*timetable.Schedule, error)
	tracing trace.TracerProvider
	// quiet is how long a timetable or a partition rests before housekeeping starts.
	quiet time.Duration
}

// Defaults returns the settings that a daemon has unless told otherwise.
func Defaults() Config {
	return Config{
		Listen: "127.0.0.1:8080", Deadline: time.Second, TimeLimit: 5 * time.Minute, RepublishSaving: 25,
		Memory: 1 << 30, MaxTimetables: 256, Partitions: 8, SessionTimeout: 10 * time.Second,
	}
}

// defaultQuiet is longer than the pauses within a burst of edits.
const defaultQuiet = 2 * time.Second

func (c *Config) complete() error {
	d := Defaults()
	c.Listen, c.Log, c.quiet = cmp.Or(c.Listen, d.Listen), cmp.Or(c.Log, slog.Default()), cmp.Or(c.quiet, defaultQuiet)
	if c.resolve == nil {
		c.resolve = (*warmstart.State).Resolve
	}
	err := errors.Join(
		positive("the deadline", &c.Deadline, d.Deadline),
		positive("the time limit", &c.TimeLimit, d.TimeLimit),
		positive("the saving to republish for", &c.RepublishSaving, d.RepublishSaving),
		positive("the memory cap", &c.Memory, d.Memory),
		positive("the most timetables", &c.MaxTimetables, d.MaxTimetables),
		positive("the number of partitions", &c.Partitions, d.Partitions),
		positive("the session time-out", &c.SessionTimeout, d.SessionTimeout),
		webAddress("Jaeger's address", c.JaegerURL),
		webAddress("the address to advertise", c.Advertise))
	if c.Router != "" {
		err = errors.Join(err, (&feed.Router{URL: c.Router, Factor: c.RouterFactor}).Validate())
	}
	if c.Replicas < 0 {
		err = errors.Join(errors.New("the number of replicas must not be below zero"), err)
	}
	if c.Data == "" {
		err = errors.Join(errors.New("the daemon needs a folder for its data: give --data"), err)
	}
	return err
}

func positive[T ~int | ~int64 | ~float64](name string, value *T, fallback T) error {
	*value = cmp.Or(*value, fallback)
	if *value > 0 {
		return nil
	}
	return fmt.Errorf("%s must be above zero", name)
}

func webAddress(name, address string) error {
	if address == "" {
		return nil
	}
	u, err := url.Parse(address)
	if err != nil || u.Host == "" || u.User != nil || u.Scheme != "http" && u.Scheme != "https" {
		return fmt.Errorf("%s must be like http://host:port, with no user or password", name)
	}
	return nil
}
