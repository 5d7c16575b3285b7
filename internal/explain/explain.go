// Package explain says why a schedule has as many buses as it has, and which
// small changes to the timetable would each save one.
package explain

import (
	"context"

	"github.com/reblock/reblock/timetable"
)

// The usual and the largest Request.Limit.
const (
	DefaultLimit = 5
	MaxLimit     = 50
)

// Explanation is the answer to "why this many buses?".
type Explanation struct {
	// Revision is that of the schedule explained.
	Revision      int64 `json:"revision"`
	Vehicles      int   `json:"vehicles"`
	VehiclesBound int   `json:"vehicles_bound"`
	// Steps add one cause at a time. The last counts the trips of Proof.
	Steps []Step `json:"steps"`
	// Proof holds served trips, no two of which one bus can serve.
	Proof []Trip `json:"proof"`
	// Suggestions have the least disturbance first.
	Suggestions []Suggestion `json:"suggestions"`
	Rules       []Rule       `json:"rules"`
	// Complete is false if time ran out before all was tried.
	Complete bool `json:"complete"`
}

// Trip is a trip as a scheduler knows it.
type Trip struct {
	ID     string         `json:"id"`
	Line   string         `json:"line"`
	From   string         `json:"from"`
	To     string         `json:"to"`
	Depart timetable.Time `json:"depart"`
	Arrive timetable.Time `json:"arrive"`
}

// Solve solves a variant of the timetable as saving it would, from the blocks that are being explained.
type Solve func(context.Context, *timetable.Timetable) (*timetable.Schedule, error)

// Request is what to explain.
type Request struct {
	Timetable *timetable.Timetable
	// Schedule is a valid one of the timetable.
	Schedule *timetable.Schedule
	Solve    Solve
	// Limit is the most suggestions wanted.
	Limit int
	// Rules asks what each rule adds, which takes a solve for each.
	Rules bool
	// Progress, if set, gets the explanation once it has its proof, and after each suggestion.
	Progress func(*Explanation)
}

// Explain answers a request. If ctx ends after the proof, it returns what it has.
func Explain(ctx context.Context, r Request) (*Explanation, error) {
	x, err := timetable.NewIndex(r.Timetable)
	if err != nil {
		return nil, err
	}
	s, d := r.Schedule, newDay(x, r.Schedule)
	e := &Explanation{Revision: s.Revision, Vehicles: s.Vehicles, VehiclesBound: s.VehiclesBound, Suggestions: []Suggestion{}, Rules: []Rule{}}
	if e.Steps, e.Proof, err = d.prove(ctx); err != nil {
		return nil, err
	}
	e.VehiclesBound = max(e.VehiclesBound, len(e.Proof))
	r.report(e)
	err = r.suggest(ctx, d, e)
	if err == nil && r.Rules && s.Vehicles > len(e.Proof) {
		err = r.weighRules(ctx, e)
	}
	e.Complete = ctx.Err() == nil
	if err != nil && e.Complete { // otherwise the error is only that time ran out
		return nil, err
	}
	return e, nil
}

func (r *Request) report(e *Explanation) {
	if r.Progress != nil {
		r.Progress(e)
	}
}

// fleetOf solves a variant. One that serves fewer trips counts as saving no bus.
func (r *Request) fleetOf(ctx context.Context, t *timetable.Timetable) (s *timetable.Schedule, saved int, err error) {
	if s, err = r.Solve(ctx, t); err != nil {
		return nil, 0, err
	}
	if len(s.Unassigned) > len(r.Schedule.Unassigned) {
		return s, 0, ctx.Err()
	}
	return s, max(0, r.Schedule.Vehicles-s.Vehicles), ctx.Err()
}
