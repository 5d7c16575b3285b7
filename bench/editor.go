package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"time"

	"github.com/reblock/reblock/internal/rig"
	"github.com/reblock/reblock/timetable"
)

// editor is one user with a daemon of their own, who saves and waits for the schedule.
type editor struct {
	*bench
	daemon   *rig.Daemon
	random   *rand.Rand
	current  *timetable.Timetable
	schedule *timetable.Schedule
	// deliver sends an edit and waits for its settled schedule. The clock stops
	// when it returns, before its result is decoded.
	deliver func(*timetable.Edit) (decode func() *timetable.Schedule)
}

// openEditor starts a daemon, with the features in without switched off, and gives it a timetable.
func (b *bench) openEditor(t *timetable.Timetable, without string, flags ...string) *editor {
	if b.trial {
		flags = append(flags, "--time-limit=1s")
	}
	d := must(rig.NewDaemon(binary, filepath.Join(must(os.MkdirTemp(b.dir, "daemon-")), "data"), flags...))
	d.Env = []string{"REBLOCK_WITHOUT=" + without}
	check(d.Start())
	e := &editor{bench: b, daemon: d, random: rand.New(rand.NewPCG(1, 1))}
	e.deliver = e.overHTTP
	defer func() {
		if e.schedule == nil {
			e.close()
		}
	}()
	check(d.Ready(b.ctx))
	e.save(rig.Create(t))
	return e
}

func (e *editor) close() { e.daemon.Kill() }

func (e *editor) overHTTP(edit *timetable.Edit) func() *timetable.Schedule {
	revision := must(e.daemon.Edit(e.ctx, edit))
	body := must(e.daemon.Settled(e.ctx, edit.Timetable, revision))
	return func() *timetable.Schedule { return must(timetable.ParseSchedule(body)) }
}

// save times one edit, checks its schedule, and counts the blocks that differ from the schedule before.
func (e *editor) save(edit *timetable.Edit) (took time.Duration, blocks int) {
	e.current = must(timetable.Apply(e.current, edit))
	began := time.Now()
	decode := e.deliver(edit)
	took = time.Since(began)
	s := decode()
	if _, err := timetable.Check(e.current, s); err != nil {
		check(fmt.Errorf("%s, revision %d: %w", s.Timetable, s.Revision, err))
	}
	effect := timetable.Compare(e.schedule, s)
	e.schedule = s
	return took, len(effect.Added) + len(effect.Changed) + len(effect.Removed)
}

type series struct {
	// overheads are the times less those of the solves.
	times, overheads []time.Duration
	blocks           []int
}

// series saves n seeded edits. It calls after, if given, with the number saved so far.
func (e *editor) series(n int, after func(int)) series {
	var s series
	for i := range n {
		took, blocks := e.save(rig.RandomEdit(e.random, e.current))
		s.times, s.blocks = append(s.times, took), append(s.blocks, blocks)
		s.overheads = append(s.overheads, took-time.Duration(e.schedule.Effect.Seconds*float64(time.Second)))
		if after != nil {
			after(i + 1)
		}
	}
	return s
}
