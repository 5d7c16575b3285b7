// Package failover tests that two daemons on real Kafka lose nothing while
// they are killed, paused and wiped. Everything runs as processes on loopback.
package failover

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/reblock/reblock/follow"
	"github.com/reblock/reblock/internal/testenv"
)

const (
	timetables = 8
	editsEach  = 250
	kills      = 30
)

func TestFailover(t *testing.T) {
	testenv.KafkaLibs(t) // The test restarts its broker, so it runs one of its own.
	ctx, fail := context.WithCancelCause(t.Context())
	defer time.AfterFunc(15*time.Minute, func() { fail(context.DeadlineExceeded) }).Stop()
	c := startCluster(ctx, t)
	var background, editing sync.WaitGroup
	defer background.Wait()
	defer editing.Wait()
	defer fail(nil)

	var reader reader
	background.Go(func() { fail(fmt.Errorf("the reader: %w", follow.Schedules(ctx, c.config, reader.add))) })

	// Edits are let go in step with the faults, so that each fault meets some under way.
	pace := &pace{allowed: make(chan struct{}, timetables*editsEach), done: make(chan struct{}, timetables*editsEach)}
	editors := make([]*editor, timetables)
	for i := range editors {
		e := newEditor(c, i)
		editors[i] = e
		editing.Go(func() {
			if err := e.run(ctx, pace); err != nil {
				fail(fmt.Errorf("editing %s: %w", e.id, err))
			}
		})
	}
	strike(ctx, c, pace)
	editing.Wait()
	c.check(context.Cause(ctx))

	for _, e := range editors {
		last := checkTimetable(ctx, c, e)
		checkUpdates(t, e, reader.await(ctx, c, last), last)
	}
	checkTopics(ctx, c, editors)
	c.checkDaemons()
}

// pace lets edits start, and hears of those that are acknowledged.
type pace struct {
	allowed, done chan struct{}
	// pending counts the edits that were allowed and not yet heard of.
	pending int
}

func (p *pace) allow(n int) {
	for range n {
		p.allowed <- struct{}{}
	}
	p.pending += n
}

// await returns when only so many edits are pending, or when patience runs out.
func (p *pace) await(ctx context.Context, pending int, patience <-chan time.Time) {
	for ; p.pending > pending; p.pending-- {
		select {
		case <-p.done:
		case <-patience:
			return
		case <-ctx.Done():
			return
		}
	}
}

// strike deals out the faults. Their order is seeded; where they land in a daemon's work is chance.
func strike(ctx context.Context, c *cluster, p *pace) {
	random := rand.New(rand.NewPCG(1, 1))
	faults := append(slices.Repeat([]string{"kill"}, kills), "restart the broker", "pause", "wipe", "wipe both")
	random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
	batch := timetables * editsEach / len(faults)
	began := time.Now()
	for _, fault := range faults {
		victim := random.IntN(2)
		if fault == "pause" {
			c.awaitReady(ctx) // so that the victim has partitions to lose
		}
		p.await(ctx, batch, nil)
		p.allow(batch)
		// One fault in three does not wait for progress, and so may hit a daemon that is recovering.
		var patience <-chan time.Time
		if wait := time.Duration(random.Int64N(int64(sessionTimeout))); random.IntN(3) == 0 && fault == "kill" {
			patience = time.After(wait)
		}
		p.await(ctx, batch/2+random.IntN(batch/2), patience)
		c.check(context.Cause(ctx))
		c.checkDaemons()
		c.t.Logf("%v: %s (daemon %d)", time.Since(began).Round(time.Millisecond), fault, victim)

		switch fault {
		case "kill":
			c.daemons[victim].Kill()
			if random.IntN(3) == 0 {
				p.await(ctx, 0, nil) // the other daemon must finish the batch alone
			}
			c.check(c.daemons[victim].Start())
		case "restart the broker":
			c.broker.Kill()
			c.check(c.broker.Start(ctx))
		case "pause":
			c.pause(victim, func() { p.await(ctx, 0, nil) })
		case "wipe":
			c.wipe(c.daemons[victim])
		case "wipe both":
			c.wipe(c.daemons...)
		}
	}
	p.allow(timetables*editsEach - batch*len(faults))
}
