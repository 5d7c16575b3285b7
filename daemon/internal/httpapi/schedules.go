package httpapi

import (
	"cmp"
	"errors"
	"net/http"
	"time"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/daemon/internal/worker"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/publish/topics"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

// waitFor returns the timetable's status once it has a schedule, and suits.
func (c *call) waitFor(minRevision int64, suits func(worker.Status) bool) (worker.Status, error) {
	wait := c.timeout()
	if c.failure != nil {
		return worker.Status{}, c.failure
	}
	began, timeout, transit := time.Now(), time.After(wait), time.After(c.place.Transit)
	for {
		news, head := c.place.Timetables.News(), c.server.store.Head(c.id)
		s, err := c.place.Timetables.Status(c.id)
		coming := minRevision > head.Revision && time.Since(began) < min(wait, c.place.Transit)
		switch {
		case err != nil:
			return s, err
		case !head.Exists && !coming:
			return s, noTimetable(c.id)
		case head.Exists && s.HasSchedule() && s.Latest.Revision >= minRevision && suits(s):
			return s, nil
		case c.stale:
			return s, cluster.ErrNotReady
		case time.Since(began) >= wait && s.Failure != "":
			return s, refuse(http.StatusInternalServerError, "failed", "revision %d cannot be solved: %s", head.Revision, s.Failure)
		case time.Since(began) >= wait:
			return s, timedOut("no such schedule came in %v; the timetable is at revision %d", wait, head.Revision)
		}
		select {
		case <-news:
		case <-timeout:
		case <-transit:
		case <-c.ctx.Done():
			return s, c.ctx.Err()
		}
	}
}

// sendWhen answers with the first schedule that suits.
func (c *call) sendWhen(minRevision int64, suits func(worker.Status) bool) error {
	for {
		seen, err := c.waitFor(minRevision, suits)
		if err != nil {
			return err
		}
		// Another publication may have come since, which need not suit.
		p, e, err := c.place.Timetables.Schedule(c.id)
		if err != nil {
			return err
		}
		if p.Sequence == seen.Latest.Sequence {
			return c.sendSchedule(&p, e)
		}
	}
}

func (c *call) sendSchedule(p *state.Publication, e *topics.Encoded) error {
	c.w.Header().Set("Last-Modified", p.Time.Format(http.TimeFormat))
	return c.send("application/json", e.JSON)
}

func (c *call) schedule() error {
	settled, minRevision := c.flag("settled", false), int64(0)
	if settled {
		minRevision = c.server.store.Head(c.id).Revision
	}
	return c.sendWhen(c.count("min_revision", minRevision), func(s worker.Status) bool { return s.Latest.Settled || !settled })
}

func (c *call) pastSchedule() error {
	sequence, err := parseCount(c.r.PathValue("sequence"))
	if err != nil {
		return badRequest("the sequence is %.40q, but must be a whole number", c.r.PathValue("sequence"))
	}
	status, err := c.place.Timetables.Status(c.id)
	if err != nil {
		return err
	}
	latest := status.Latest.Sequence
	if !c.server.store.Head(c.id).Exists {
		return noTimetable(c.id)
	}
	notKept := notFound("schedule %d is not kept; the latest is %d", sequence, latest)
	if sequence == 0 || sequence > latest {
		return notKept
	}
	p, e, err := c.place.Timetables.Kept(c.id, sequence)
	switch {
	case errors.Is(err, worker.ErrNotKept):
		return notKept
	case err != nil:
		return err
	case p.Deleted:
		return notKept
	}
	return c.sendSchedule(p, e)
}

// solved returns the current timetable with a schedule of its own revision.
func (c *call) solved() (*timetable.Timetable, *timetable.Schedule, error) {
	for {
		_, err := c.waitFor(0, func(s worker.Status) bool { return s.Latest.Revision == c.server.store.Head(c.id).Revision })
		if err != nil {
			return nil, nil, err
		}
		t, head, err := c.timetable()
		if err != nil {
			return nil, nil, err
		}
		p, e, err := c.place.Timetables.Schedule(c.id)
		if err != nil {
			return nil, nil, err
		} else if p.Revision == head.Revision {
			return t, e.Schedule, nil
		}
	}
}

func (c *call) reoptimize() error {
	c.timeout() // a wrong one must start no solve
	if c.failure != nil {
		return c.failure
	}
	if !c.server.store.Head(c.id).Exists {
		return noTimetable(c.id)
	}
	asked := c.place.Timetables.Reoptimize(c.id)
	if asked == 0 {
		return cluster.ErrNotReady
	}
	return c.sendWhen(0, func(s worker.Status) bool { return s.Reoptimized >= asked && s.Latest.Settled })
}

func (c *call) preview() error {
	e, err := c.eventInBody()
	if err != nil {
		return err
	}
	if e.Malformed != nil {
		return invalid(e.Malformed)
	}
	t, answer, err := c.server.store.Try(e)
	if err = cmp.Or(err, refusalOf(answer)); err != nil {
		return err
	}
	if t == nil {
		return refuse(http.StatusUnprocessableEntity, message.Invalid, "the edit deletes the timetable, which leaves nothing to preview")
	}
	encoded, err := c.place.Timetables.Preview(c.ctx, t, answer.Revision)
	if err != nil {
		return err
	}
	return c.send("application/json", encoded.JSON)
}
