package daemon

import (
	"context"
	"maps"
	"time"

	"github.com/reblock/reblock/internal/broker"
)

// layout says who answers for each partition. It is replaced, never changed.
// Without Kafka there is one partition, 0.
type layout struct {
	// joined says that the rest is known.
	joined bool
	// since is when joined last changed.
	since time.Time
	// shards holds this daemon's partitions. One that is still catching up is nil.
	shards map[int]*shard
	// peers holds the URLs of the other partitions' owners, which stand until generation ends.
	peers      map[int]string
	generation context.Context
	// replaced is closed when there is a newer layout.
	replaced chan struct{}
}

func newLayout() *layout {
	return &layout{since: time.Now(), shards: map[int]*shard{}, replaced: make(chan struct{})}
}

func (l *layout) ready() bool {
	for _, s := range l.shards {
		if s == nil {
			return false
		}
	}
	return l.joined
}

func (d *Daemon) current() *layout {
	d.mu.Lock()
	defer d.mu.Unlock()
	return d.layout
}

func (d *Daemon) arrange(change func(*layout)) {
	d.mu.Lock()
	defer d.mu.Unlock()
	next := *d.layout
	next.shards, next.replaced = maps.Clone(next.shards), make(chan struct{})
	change(&next)
	if next.joined != d.layout.joined {
		next.since = time.Now()
	}
	close(d.layout.replaced)
	d.layout = &next
}

// await holds a request through a rebalance, until a layout suits it. It
// returns the last layout, and whether that one does.
func (d *Daemon) await(ctx context.Context, suits func(*layout) bool) (*layout, bool) {
	var timeout <-chan time.Time
	for {
		l := d.current()
		if suits(l) {
			return l, true
		}
		if timeout == nil {
			wait := d.config.SessionTimeout + 5*time.Second
			if !l.joined {
				wait -= time.Since(l.since) // past that it is an outage, and waiting helps nobody
			}
			timeout = time.After(wait)
		}
		select {
		case <-l.replaced:
			continue
		case <-timeout:
		case <-ctx.Done():
		case <-d.ctx.Done():
		}
		return l, false
	}
}

// home is a timetable's partition. It is known only once a layout is joined.
func (d *Daemon) home(id string) int {
	if d.kafka == nil {
		return 0
	}
	return d.kafka.Home(broker.Edits, id)
}
