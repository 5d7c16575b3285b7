package httpapi

import (
	"context"
	"errors"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/ingest/edits"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

// The default and the most that a request waits for a schedule.
const (
	defaultWait = 2 * time.Minute
	longestWait = 10 * time.Minute
)

// trustedLength is how far a body's stated length is believed, since it costs nothing to state.
const trustedLength = 8 << 20

// call is one HTTP request.
type call struct {
	server *Server
	w      http.ResponseWriter
	r      *http.Request
	query  url.Values
	// ctx ends with the request, or when the daemon gives up the timetable.
	ctx context.Context
	// id and place are set on a route with {id}.
	id    string
	place cluster.Place
	// stale says that the answer comes from what was last known, so nothing is worth waiting for.
	stale bool
	// failure is the first fault among the parameters read so far, and in the end the call's result.
	failure error
}

func (c *call) readQuery(known []string) (err error) {
	if c.query, err = url.ParseQuery(c.r.URL.RawQuery); err != nil {
		return badRequest("the query cannot be read: %v", err)
	}
	for name := range c.query {
		if len(known) == 0 {
			return badRequest("unknown parameter %.40q: this route takes none", name)
		} else if !slices.Contains(known, name) {
			return badRequest("unknown parameter %.40q: this route takes %s", name, strings.Join(known, ", "))
		}
	}
	return nil
}

// parameter reads an optional parameter, and notes a wrong one in c.failure.
func parameter[T any](c *call, name string, fallback T, what string, parse func(string) (T, error)) T {
	if !c.query.Has(name) {
		return fallback
	}
	value, err := parse(c.query.Get(name))
	if err != nil {
		c.noteFault("%s is %.40q, but must be %s", name, c.query.Get(name), what)
	}
	return value
}

// noteFault keeps the first fault among the parameters.
func (c *call) noteFault(format string, args ...any) {
	if c.failure == nil {
		c.failure = badRequest(format, args...)
	}
}

func parseCount(text string) (int64, error) {
	n, err := strconv.ParseUint(text, 10, 63)
	return int64(n), err
}

func parseNumber(text string) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return 0, strconv.ErrRange
	}
	return x, err
}

func (c *call) count(name string, fallback int64) int64 {
	return parameter(c, name, fallback, "a whole number from 0 up", parseCount)
}

func (c *call) number(name string, fallback float64) float64 {
	return parameter(c, name, fallback, "a number", parseNumber)
}

func (c *call) flag(name string, fallback bool) bool {
	return parameter(c, name, fallback, "true or false", strconv.ParseBool)
}

// names reads a parameter that may repeat, or hold several values with commas between.
func (c *call) names(name string) (all []string) {
	for _, value := range c.query[name] {
		all = append(all, strings.FieldsFunc(value, func(r rune) bool { return r == ',' })...)
	}
	return all
}

func (c *call) timeout() time.Duration {
	return parameter(c, "timeout", defaultWait, "a duration such as 30s, and 10m at most", func(text string) (time.Duration, error) {
		wait, err := time.ParseDuration(text)
		if wait < 0 || wait > longestWait {
			return 0, strconv.ErrRange
		}
		return wait, err
	})
}

func (c *call) body() ([]byte, error) {
	overLimit := tooLarge("the body holds more than the limit of %d MiB", edits.MaxSize>>20)
	if c.r.ContentLength > edits.MaxSize {
		return nil, overLimit
	}
	data, err := unpack.ReadAll(http.MaxBytesReader(c.w, c.r.Body, edits.MaxSize), min(max(c.r.ContentLength, 0), trustedLength))
	if _, over := errors.AsType[*http.MaxBytesError](err); over {
		return nil, overLimit
	} else if err != nil {
		return nil, badRequest("the body cannot be read: %v", err)
	}
	return data, nil
}

func (c *call) reply(value any) error {
	writeJSON(c.w, http.StatusOK, value)
	return nil
}

// send answers with a body that is ready. An error means that the client has gone.
func (c *call) send(mediaType string, body []byte) error {
	c.w.Header().Set("Content-Type", mediaType)
	c.w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	_, _ = c.w.Write(body)
	return nil
}

// timetable returns the current timetable, which must exist.
func (c *call) timetable() (*timetable.Timetable, state.Head, error) {
	t, head, err := c.place.Timetables.Timetable(c.id)
	if err == nil && t == nil {
		err = noTimetable(c.id)
	}
	return t, head, err
}

// storedFeed returns the GTFS zip that the timetable was read from, or nil, and the feed's folder in it.
func (c *call) storedFeed() (zip []byte, folder string, err error) {
	zip, zipErr := c.server.store.File(c.id, message.FeedFile)
	name, folderErr := c.server.store.File(c.id, message.FolderFile)
	return zip, string(name), errors.Join(zipErr, folderErr)
}
