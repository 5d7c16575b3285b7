// Package httpapi is the daemon's HTTP interface. To add a route, give it a line
// in routes.go, a method on call, and its place in api/openapi.yaml and docs/http.md.
package httpapi

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"go.opentelemetry.io/otel/trace"
	"golang.org/x/sync/semaphore"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/daemon/internal/worker"
	"github.com/reblock/reblock/state"
)

// Cluster knows who answers for each timetable.
type Cluster interface {
	// Ready reports whether the daemon can take edits.
	Ready() bool
	// Locate and Survey wait through a rebalance, and then give [cluster.ErrNotReady].
	// HereOnly rules the peers out.
	Locate(ctx context.Context, id string, hereOnly bool) (cluster.Place, error)
	Survey(ctx context.Context) (cluster.Survey, error)
	// Away reports whether owners are unknown because Kafka cannot be reached.
	Away() bool
	// LastPeer is the URL of a timetable's last known owner, or empty if that was no other daemon.
	LastPeer(id string) string
}

// Config is what the routes go by. The daemon's Config explains the settings.
type Config struct {
	Address *net.TCPAddr
	// Hosts are the names that a request's Host header may have, beside localhost.
	Hosts                     []string
	Token, JaegerURL, Version string
	Router                    string
	RouterFactor              float64

	Log     *slog.Logger
	Tracer  trace.Tracer
	Metrics http.Handler
}

// Server answers requests.
type Server struct {
	config  Config
	cluster Cluster
	store   *state.Store
	pool    *worker.Pool
	// lastKnown shows the store's timetables whoever owns them.
	lastKnown *worker.Set
	// imports and models bound the uploads that are parsed and the MPS files that are written at once, and so their memory.
	imports, models *semaphore.Weighted
	// weeks does the same for the whole feeds that are solved.
	weeks *semaphore.Weighted
	// peers carries forwarded requests.
	peers *http.Transport
}

const (
	importsAtOnce = 2
	modelsAtOnce  = 1
	weeksAtOnce   = 1

	headerTimeout   = 10 * time.Second
	uploadTimeout   = 5 * time.Minute
	idleTimeout     = 2 * time.Minute
	maxHeaderBytes  = 64 << 10
	shutdownTimeout = 3 * time.Second

	peerDialTimeout = 3 * time.Second
	peerConnections = 32
)

func New(c Cluster, store *state.Store, pool *worker.Pool, config Config) *Server {
	return &Server{
		config: config, cluster: c, store: store, pool: pool, lastKnown: pool.NewSet(),
		imports: semaphore.NewWeighted(importsAtOnce), models: semaphore.NewWeighted(modelsAtOnce), weeks: semaphore.NewWeighted(weeksAtOnce),
		// A peer must not close a connection first.
		peers: &http.Transport{DialContext: (&net.Dialer{Timeout: peerDialTimeout}).DialContext, MaxIdleConnsPerHost: peerConnections, IdleConnTimeout: idleTimeout / 2},
	}
}

// Serve returns nil once ctx has ended and the requests under way have had a moment to finish.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	defer s.peers.CloseIdleConnections()
	server := &http.Server{
		Handler: s.handler(), ErrorLog: slog.NewLogLogger(s.config.Log.Handler(), slog.LevelWarn),
		ReadHeaderTimeout: headerTimeout, ReadTimeout: uploadTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: maxHeaderBytes,
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.Background(), shutdownTimeout)
	defer cancel()
	if server.Shutdown(grace) != nil {
		_ = server.Close() // whoever is left loses the connection
	}
	return nil
}
