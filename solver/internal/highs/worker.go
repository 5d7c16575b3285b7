package highs

import (
	"context"
	"runtime"
	"sync"
)

// worker owns one HiGHS instance for the life of the process. HiGHS keeps its
// scheduler by thread, and destroying an instance can crash the others.
type worker struct {
	jobs chan func(handle)
}

var (
	pool sync.Mutex
	idle []*worker
	// running maps a handle to the context of its current job.
	running sync.Map
)

// With calls use with an empty model, on the thread that the model belongs to.
// Solves on it stop when ctx ends. If use has no error to return, With returns
// anything that HiGHS refused after the last solve.
func With(ctx context.Context, use func(*Model) error) (err error) {
	c, err := library()
	if err != nil {
		return err
	}
	w, done := takeWorker(c), make(chan any)
	w.jobs <- func(h handle) {
		defer func() { done <- recover() }()
		running.Store(h, ctx)
		defer running.Delete(h)
		defer c.clearModel(h)
		m := newModel(ctx, c, h)
		err = use(m)
		if err == nil {
			err = m.failed
		}
	}
	failure := <-done
	pool.Lock()
	idle = append(idle, w)
	pool.Unlock()
	if failure != nil {
		panic(failure)
	}
	return err
}

func takeWorker(c *api) *worker {
	pool.Lock()
	defer pool.Unlock()
	if last := len(idle) - 1; last >= 0 {
		w := idle[last]
		idle = idle[:last]
		return w
	}
	w := &worker{jobs: make(chan func(handle))}
	go func() {
		runtime.LockOSThread()
		h := c.create()
		c.setCallback(h, c.interrupt, h)
		const simplex, interiorPoint, mip = 1, 2, 6
		for _, kind := range []int32{simplex, interiorPoint, mip} {
			c.startCallback(h, kind)
		}
		for job := range w.jobs {
			job(h)
		}
	}()
	return w
}

// interrupt answers HiGHS's question whether to stop. The answer is the first
// field of HighsCallbackDataIn, and stays set until it is cleared.
func interrupt(_, _, _ uintptr, stop *int32, h handle) {
	if stop == nil {
		return
	}
	*stop = 0
	if ctx, ok := running.Load(h); ok && ctx.(context.Context).Err() != nil {
		*stop = 1
	}
}
