package worker

import (
	"context"

	"github.com/reblock/reblock/timetable"
	"github.com/reblock/reblock/warmstart"
)

// SolveAside solves a timetable that the daemon does not hold, within its time limit.
func (p *Pool) SolveAside(ctx context.Context, request warmstart.Request) (*timetable.Schedule, error) {
	defer p.cores.work()()
	request.Options.TimeLimit = p.config.TimeLimit
	return p.resolve(ctx, warmstart.New(), true, request)
}
