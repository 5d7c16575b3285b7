package daemon

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/reblock/reblock/internal/broker"
)

// serveGroup answers for whichever partitions the consumer group hands out.
func (d *Daemon) serveGroup(started chan<- struct{}) error {
	defer d.kafka.Close()
	if err := d.kafka.Ensure(d.ctx, d.config.Partitions); err != nil {
		return err
	}
	close(started)
	host, _ := os.Hostname()
	folder, _ := filepath.Abs(d.config.Data)
	name := sha256.Sum256([]byte(host + ":" + folder))
	member := broker.Member{Name: fmt.Sprintf("reblock-%x", name[:6]), URL: d.advertised(), SessionTimeout: d.config.SessionTimeout}
	if err := d.kafka.Serve(d.ctx, member, d.serveGeneration); err != nil {
		return err
	}
	return errStopped
}

func (d *Daemon) advertised() string {
	if d.config.Advertise != "" {
		return strings.TrimSuffix(d.config.Advertise, "/")
	}
	if host, err := os.Hostname(); err == nil && d.address.IP.IsUnspecified() {
		return "http://" + net.JoinHostPort(host, strconv.Itoa(d.address.Port))
	}
	return d.URL()
}

func (d *Daemon) serveGeneration(ctx context.Context, g *broker.Generation) {
	if ctx.Err() != nil {
		return
	}
	d.log.Info("joined the group", "partitions", g.Mine)
	d.arrange(func(l *layout) {
		l.joined, l.generation, l.peers = true, ctx, maps.Clone(g.Owners)
		for _, n := range g.Mine {
			l.shards[n] = nil
			delete(l.peers, n)
		}
	})
	var partitions sync.WaitGroup
	for _, n := range g.Mine {
		partitions.Go(func() { d.servePartition(ctx, g, n) })
	}
	<-ctx.Done()
	d.arrange(func(l *layout) { l.joined, l.peers = false, nil })
	partitions.Wait()
	d.arrange(func(l *layout) { clear(l.shards) })
}

// servePartition takes a partition over, and again after any failure, for as long as the generation lasts.
func (d *Daemon) servePartition(ctx context.Context, g *broker.Generation, n int) {
	for pause := 250 * time.Millisecond; ; pause = min(2*pause, 10*time.Second) {
		began := time.Now()
		err := newPartition(ctx, d, g, n).serve()
		if time.Since(began) > time.Minute {
			pause = 250 * time.Millisecond
		}
		// Most failures are a rebalance that this daemon has yet to hear of, and need no log line.
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
			d.log.Warn("starting over on a partition", "partition", n, "error", err)
		}
	}
}
