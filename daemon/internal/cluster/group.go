package cluster

import (
	"context"
	"log/slog"
	"maps"
	"sync"
	"time"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/daemon/internal/worker"
	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/state"
)

// Config is how a daemon takes part in a group.
type Config struct {
	Kafka kafka.Config
	Shape broker.Shape
	// Name stays the same across restarts, and URL is where the others forward requests.
	Name, URL      string
	SessionTimeout time.Duration
	// Quiet is how long a partition rests before its snapshots are written.
	Quiet time.Duration

	Log     *slog.Logger
	Metrics *telemetry.Metrics
}

// Group answers for whichever partitions of the edits topic the consumer group hands this daemon.
type Group struct {
	config Config
	store  *state.Store
	pool   *worker.Pool
	kafka  *broker.Client

	mu     sync.Mutex
	layout *layout
}

const (
	// firstContact is how long a new daemon tries to reach Kafka before it counts as away.
	firstContact = 3 * time.Second
	// A partition that fails is taken over again after a pause, which doubles between these until a tenure lasts steadyTenure.
	shortestPause = 250 * time.Millisecond
	longestPause  = 10 * time.Second
	steadyTenure  = time.Minute
)

func NewGroup(store *state.Store, pool *worker.Pool, config Config) *Group {
	return &Group{config: config, store: store, pool: pool, kafka: broker.New(config.Kafka, config.Log), layout: newLayout()}
}

// Run calls started once nothing more is worth waiting for: a refusal from
// Kafka is, but a Kafka that is away is not. It returns nil when ctx ends.
func (g *Group) Run(ctx context.Context, started func()) error {
	defer g.kafka.Close()
	context.AfterFunc(ctx, func() { g.arrange(func(l *layout) { l.stopped = true }) })
	late := time.AfterFunc(firstContact, func() {
		g.noteAway()
		started()
	})
	err := g.kafka.Ensure(ctx, g.config.Shape)
	inTime := late.Stop()
	if ctx.Err() != nil {
		return nil
	} else if err != nil {
		return err
	}
	if inTime {
		started()
	}
	return g.kafka.Join(ctx, broker.Member{
		Name: g.config.Name, URL: g.config.URL, SessionTimeout: g.config.SessionTimeout, Serve: g.serveGeneration, Away: g.noteAway,
	})
}

func (g *Group) noteAway() { g.arrange(func(l *layout) { l.away = true }) }

func (g *Group) serveGeneration(ctx context.Context, generation *broker.Generation) {
	g.config.Log.Info("joined the group", "partitions", generation.Mine)
	g.arrange(func(l *layout) {
		l.joined, l.away, l.generation, l.peers = true, false, ctx, maps.Clone(generation.Owners)
		for _, n := range generation.Mine {
			l.own[n] = nil
			delete(l.peers, n)
		}
	})
	var partitions sync.WaitGroup
	for _, n := range generation.Mine {
		partitions.Go(func() { g.servePartition(ctx, generation, n) })
	}
	<-ctx.Done()
	g.arrange(func(l *layout) { l.joined = false })
	partitions.Wait()
	g.arrange(func(l *layout) { clear(l.own) })
}

// servePartition takes a partition over, and again after any failure, for as long as the generation lasts.
func (g *Group) servePartition(ctx context.Context, generation *broker.Generation, n int) {
	for pause := shortestPause; ; pause = min(2*pause, longestPause) {
		began := time.Now()
		err := newPartition(ctx, g, generation, n).serve()
		if time.Since(began) > steadyTenure {
			pause = shortestPause
		}
		// Most failures are a rebalance that this daemon has yet to hear of, and need no log line.
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
			g.config.Log.Warn("starting over on a partition", "partition", n, "error", err)
		}
	}
}

// home is a timetable's partition. It is known only once a layout has been joined.
func (g *Group) home(id string) int { return g.kafka.Home(broker.Edits, id) }
