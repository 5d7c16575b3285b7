package worker

import (
	"context"
	"sync"

	"golang.org/x/sync/semaphore"
)

// Every timetable solves in a goroutine of its own, so Go shares the cores out
// and none waits for another's solve. The exceptions are here.
const (
	// Cold solves of this many trips take turns, which bounds their memory.
	largeTrips  = 5000
	largeSolves = 2
	// So do previews, past this many.
	previews = 8
)

// cores keeps idle work out of the way of work that somebody waits for.
type cores struct {
	large, previews *semaphore.Weighted

	mu      sync.Mutex
	working int
	// stopIdle is set while idle work runs.
	stopIdle context.CancelFunc
}

func newCores() *cores {
	return &cores{large: semaphore.NewWeighted(largeSolves), previews: semaphore.NewWeighted(previews)}
}

// work interrupts idle work, and holds it off until done is called.
func (c *cores) work() (done func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.working++
	if c.stopIdle != nil {
		c.stopIdle()
	}
	return func() {
		c.mu.Lock()
		defer c.mu.Unlock()
		c.working--
	}
}

// interrupt ends any idle work that is under way.
func (c *cores) interrupt() { c.work()() }

// idle runs work if nothing else is running. Its context ends when anything else starts.
func (c *cores) idle(ctx context.Context, work func(context.Context)) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	c.mu.Lock()
	free := c.working == 0 && c.stopIdle == nil
	if free {
		c.stopIdle = cancel
	}
	c.mu.Unlock()
	if !free {
		return
	}
	work(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	c.stopIdle = nil
}
