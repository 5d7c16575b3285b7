package httpapi

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/internal/message"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/state"
	"github.com/reblock/reblock/timetable"
)

// refusal is an error with its HTTP answer.
type refusal struct {
	status   int
	Message  string             `json:"error"`
	Code     string             `json:"code"`
	Problems timetable.Problems `json:"problems,omitempty"`
	Revision *int64             `json:"revision,omitempty"`
}

func (r *refusal) Error() string { return r.Message }

func refuse(status int, code, format string, args ...any) *refusal {
	return &refusal{status: status, Code: code, Message: fmt.Sprintf(format, args...)}
}

func badRequest(format string, args ...any) error {
	return refuse(http.StatusBadRequest, "bad_request", format, args...)
}

func notFound(format string, args ...any) error {
	return refuse(http.StatusNotFound, message.NotFound, format, args...)
}

func noTimetable(id string) error { return notFound("there is no timetable %.80q", id) }

func tooLarge(format string, args ...any) *refusal {
	return refuse(http.StatusRequestEntityTooLarge, "too_large", format, args...)
}

func timedOut(format string, args ...any) error {
	return refuse(http.StatusGatewayTimeout, "timeout", format, args...)
}

func unavailable(format string, args ...any) *refusal {
	return refuse(http.StatusServiceUnavailable, "unavailable", format, args...)
}

// interrupted explains a request whose context ended because its timetable moved.
func interrupted(err error) error {
	if errors.Is(err, context.Canceled) {
		return unavailable("the daemon is stopping or handing the timetable over: try again")
	}
	return err
}

// invalid blames an error on the request's body.
func invalid(err error) error {
	if errors.Is(err, unpack.ErrTooLarge) {
		return tooLarge("%v", err)
	}
	r := refuse(http.StatusUnprocessableEntity, message.Invalid, "%v", err)
	errors.As(err, &r.Problems)
	return r
}

// refusalOf returns nil for an accepted edit.
func refusalOf(a state.Answer) error {
	r := &refusal{status: http.StatusUnprocessableEntity, Message: a.Reason, Code: a.Code, Problems: a.Problems}
	switch a.Code {
	case "":
		return nil
	case message.Stale:
		r.status, r.Revision = http.StatusConflict, &a.Revision
	case message.NotFound:
		r.status = http.StatusNotFound
	}
	return r
}

func (s *Server) fail(w http.ResponseWriter, err error) {
	r, known := errors.AsType[*refusal](err)
	switch {
	case known:
	case errors.Is(err, cluster.ErrNotReady), errors.Is(err, cluster.ErrUnconfirmed):
		r = unavailable("%v", err)
	case errors.Is(err, broker.ErrTooLarge):
		r = tooLarge("%v", err)
	case errors.Is(err, state.ErrWrite):
		r = refuse(http.StatusInsufficientStorage, "storage", "%v", err)
	default:
		r = refuse(http.StatusInternalServerError, "failed", "%v", err)
	}
	if !known && r.status != http.StatusServiceUnavailable {
		s.config.Log.Error("a request failed", "error", err)
	}
	if r.status == http.StatusServiceUnavailable {
		w.Header().Set("Retry-After", "1")
	}
	writeJSON(w, r.status, r)
}

// writeJSON takes only values that can be encoded, so an error means that the client has gone.
func writeJSON(w http.ResponseWriter, status int, value any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(value)
}
