package worker

import (
	"context"
	"slices"
	"time"
)

const (
	// roundsPerLull is how often housekeeping runs within Quiet.
	roundsPerLull = 4
	// scheduleCopies counts the forms of a schedule in memory: whole, block by block, and decoded.
	scheduleCopies = 3
)

// KeepHouse does, once in a while, what no edit should wait for.
func (p *Pool) KeepHouse(ctx context.Context) {
	tick := time.NewTicker(p.config.Quiet / roundsPerLull)
	defer tick.Stop()
	for failing := false; ; {
		select {
		case <-ctx.Done():
			return
		case <-tick.C:
		}
		workers := p.workers()
		var failure error
		for _, w := range workers {
			if err := p.store.Fold(w.id); err != nil {
				failure = err
			}
		}
		if failure != nil && !failing {
			p.config.Log.Error("cannot shorten an edit log", "error", failure)
		}
		failing = failure != nil
		p.capMemory(workers)
	}
}

// capMemory unloads idle timetables, least recently used first, until the rest fit.
func (p *Pool) capMemory(workers []*worker) {
	type load struct {
		worker *worker
		bytes  int64
		last   time.Time
	}
	var loads []load
	var total int64
	for _, w := range workers {
		w.mu.Lock()
		l := load{w, w.held, w.used}
		if w.encoded != nil {
			l.bytes += scheduleCopies * int64(len(w.encoded.JSON))
		}
		w.mu.Unlock()
		loads, total = append(loads, l), total+l.bytes
	}
	slices.SortFunc(loads, func(a, b load) int { return a.last.Compare(b.last) })
	for _, l := range loads {
		if total <= p.config.Memory || time.Since(l.last) < p.config.Quiet {
			break
		}
		if l.bytes == 0 {
			continue
		}
		p.cores.interrupt()
		select {
		case l.worker.chores <- l.worker.unload:
			total -= l.bytes
		case <-time.After(patience): // it is solving, so not idle
		}
	}
	p.config.Metrics.Memory.Set(float64(total))
}
