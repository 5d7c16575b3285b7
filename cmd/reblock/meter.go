package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"

	"github.com/reblock/reblock/solver"
)

const redrawEvery = 100 * time.Millisecond

// meter keeps one line of a terminal up to date with a solve.
type meter struct {
	done    chan struct{}
	drawing sync.WaitGroup
}

// startMeter follows the options' solve, if w is a terminal.
func startMeter(w io.Writer, o *solver.Options) *meter {
	m := &meter{done: make(chan struct{})}
	if file, ok := w.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		return m
	}
	var latest atomic.Pointer[solver.Progress]
	o.Progress = func(p solver.Progress) { latest.Store(&p) }
	m.drawing.Go(func() {
		const clearLine = "\r\x1b[K"
		defer fmt.Fprint(w, clearLine)
		started, ticks := time.Now(), time.Tick(redrawEvery)
		for {
			select {
			case <-m.done:
				return
			case <-ticks:
				fmt.Fprint(w, clearLine, progressLine(time.Since(started), latest.Load()))
			}
		}
	})
	return m
}

func (m *meter) stop() {
	close(m.done)
	m.drawing.Wait()
}

func progressLine(elapsed time.Duration, p *solver.Progress) string {
	if p == nil {
		return fmt.Sprintf("%5.1f s  no schedule yet", elapsed.Seconds())
	}
	return fmt.Sprintf("%5.1f s  best %.1f (%d vehicles)  bound %.1f  gap %s",
		elapsed.Seconds(), p.Objective, p.Vehicles, p.LowerBound, percent(p.Objective-p.LowerBound, p.Objective))
}
