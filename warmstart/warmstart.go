// Package warmstart carries a timetable's solve across its edits: the solver's
// network, column pool, dual values and bases, and the blocks' ids.
package warmstart

import (
	"context"
	"sync"
	"time"

	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

// State is the work kept for one timetable. It is a cache: losing it costs time
// and never an answer. It is not safe for concurrent use.
type State struct {
	session *solver.Session
}

// New returns a state with no work in it.
func New() *State { return &State{new(solver.Session)} }

// Restore reads a snapshot. An error means that it is damaged or from another release.
func Restore(snapshot []byte) (*State, error) {
	s := New()
	if err := s.session.UnmarshalBinary(snapshot); err != nil {
		return nil, err
	}
	return s, nil
}

// Snapshot saves the state for [Restore].
func (s *State) Snapshot() []byte {
	snapshot, _ := s.session.MarshalBinary() // it cannot fail
	return snapshot
}

// Clone returns a state that goes on from the same work, on its own.
func (s *State) Clone() *State { return &State{s.session.Clone()} }

// Size estimates the bytes that the state holds.
func (s *State) Size() int { return s.session.Size() }

// Goal says what a solve is for.
type Goal = solver.Goal

// The goals.
const (
	Follow     = solver.Follow
	Reoptimize = solver.Reoptimize
	Polish     = solver.Polish
)

// Request is one solve.
type Request struct {
	// Timetable may be any revision, however many edits lie between.
	Timetable *timetable.Timetable
	// Published is the schedule to stay close to and take block ids from. It may
	// be nil or stale, or hold an agency's own blocks.
	Published *timetable.Schedule
	Goal      Goal
	// Options.Progress gives schedules that are named like the final one. Each
	// that is built counts as published: later ones take their ids from it.
	Options solver.Options
}

// Resolve returns a checked schedule whose blocks keep their ids where they
// can, and whose Effect compares it with the published one. If ctx ends first
// it returns the best so far, with Settled false.
func (s *State) Resolve(ctx context.Context, r Request) (*timetable.Schedule, error) {
	started := time.Now()
	var naming sync.Mutex
	latest := r.Published
	finish := func(schedule *timetable.Schedule, warm bool, err error) (*timetable.Schedule, error) {
		if err != nil {
			return nil, err
		}
		naming.Lock()
		defer naming.Unlock()
		name(schedule, r.Published, latest, r.Timetable.Locks)
		latest, schedule.Effect = schedule, timetable.Compare(r.Published, schedule)
		schedule.Effect.Warm, schedule.Effect.Seconds = warm, time.Since(started).Round(time.Microsecond).Seconds()
		return schedule, nil
	}
	options := r.Options
	if r.Options.Progress != nil {
		options.Progress = func(p solver.Progress) {
			build := p.Schedule
			p.Schedule = func() (*timetable.Schedule, error) {
				schedule, err := build()
				return finish(schedule, p.Warm, err)
			}
			r.Options.Progress(p)
		}
	}
	var published []timetable.Run
	if r.Published != nil {
		published = r.Published.Runs()
	}
	schedule, err := s.session.Resolve(ctx, r.Timetable, published, r.Goal, options)
	return finish(schedule, s.session.Warm(), err)
}
