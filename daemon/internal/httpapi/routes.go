package httpapi

import (
	"net/http"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"

	"github.com/reblock/reblock/daemon/internal/cluster"
	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/daemon/internal/web"
	"github.com/reblock/reblock/ingest/edits"
	"github.com/reblock/reblock/timetable"
)

// route is a pattern, what answers it, and the query parameters that it takes.
// A route with {id} is answered by the daemon that owns the timetable.
type route struct {
	pattern    string
	answer     func(*call) error
	parameters string
}

const (
	editParameters   = "edit_id base_revision"
	filterParameters = "route agency mode folder"
	updateParameters = filterParameters + " " + tableParameters + " date encoding table"
	tableParameters  = "sheet column layout times day day_starts activity skip_hidden"
	// dayParameters hold for one day of a feed and for all alike.
	dayParameters    = "encoding same_place speed detour roads depot relief separate_agencies shifts min_layover max_layover fit"
	importParameters = filterParameters + " " + tableParameters + " " + dayParameters + " date keep_blocks"
)

var routes = []route{
	{"GET /v1/timetables", (*call).list, ""},
	{"PUT /v1/timetables/{id}", (*call).put, editParameters + " " + importParameters},
	{"GET /v1/timetables/{id}", (*call).get, "deadheads"},
	{"DELETE /v1/timetables/{id}", (*call).delete, editParameters},
	{"POST /v1/timetables/{id}/edits", (*call).edit, ""},
	{"POST /v1/timetables/{id}/undo", (*call).undo, editParameters + " to_revision"},
	{"POST /v1/timetables/{id}/copy", (*call).copy, editParameters + " from"},
	{"GET /v1/timetables/{id}/history", (*call).history, ""},
	{"GET /v1/timetables/{id}/schedule", (*call).schedule, "min_revision settled timeout"},
	{"GET /v1/timetables/{id}/schedules/{sequence}", (*call).pastSchedule, ""},
	{"GET /v1/timetables/{id}/events", (*call).events, "current"},
	{"POST /v1/timetables/{id}/preview", (*call).preview, ""},
	{"POST /v1/timetables/{id}/reoptimize", (*call).reoptimize, "timeout"},
	{"GET /v1/timetables/{id}/export", (*call).export, "format timeout"},
	{"GET /v1/timetables/{id}/comparison", (*call).comparison, "timeout"},
	{"GET /v1/timetables/{id}/explain", (*call).explain, "limit rules timeout"},
	{"GET /v1/timetables/{id}/moves", (*call).moves, "trip tail timeout"},
	{"GET /v1/timetables/{id}/stops", (*call).timingPoints, "line"},
	{"POST /v1/timetables/{id}/differences", (*call).differences, updateParameters},
	{"POST /v1/timetables/{id}/update", (*call).update, editParameters + " " + updateParameters},
	{"POST /v1/feeds/dates", (*call).dates, filterParameters},
	{"POST /v1/feeds/days", (*call).days, filterParameters + " " + dayParameters + " format timeout"},
	{"POST /v1/feeds/rows", (*call).rows, tableParameters + " route date encoding"},
	{"GET /v1/info", (*call).info, ""},
	{"GET /v1/backup", (*call).backup, ""},
}

func (s *Server) handler() http.Handler {
	mux := http.NewServeMux()
	for _, r := range routes {
		mux.Handle(r.pattern, s.private(s.serve(r)))
	}
	mux.Handle("GET /metrics", s.private(s.config.Metrics))
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { writeJSON(w, http.StatusOK, probe{"alive"}) })
	mux.HandleFunc("GET /readyz", s.ready)
	mux.Handle("GET /{$}", web.Handler())
	mux.Handle("GET /assets/", web.Handler())
	mux.Handle("GET "+sourcePath+"{id}", s.private(s.serve(route{answer: (*call).source})))
	return s.screen(mux)
}

type probe struct {
	Status string `json:"status"`
}

func (s *Server) ready(w http.ResponseWriter, _ *http.Request) {
	if !s.cluster.Ready() {
		s.fail(w, cluster.ErrNotReady)
		return
	}
	writeJSON(w, http.StatusOK, probe{"ready"})
}

func (s *Server) serve(rt route) http.Handler {
	known := strings.Fields(rt.parameters)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := &call{server: s, w: patientWriter{w}, r: r, ctx: r.Context(), id: r.PathValue("id")}
		if !c.reads() {
			var span trace.Span
			c.ctx = propagation.TraceContext{}.Extract(c.ctx, propagation.HeaderCarrier(r.Header))
			c.ctx, span = s.config.Tracer.Start(c.ctx, rt.pattern, trace.WithSpanKind(trace.SpanKindServer))
			span.SetAttributes(attribute.String("timetable", telemetry.Clip(strings.ToValidUTF8(c.id, "?"))))
			defer func() { telemetry.EndSpan(span, c.failure) }()
		}
		c.failure = c.readQuery(known)
		switch {
		case c.failure != nil:
		case c.id == "":
			c.failure = rt.answer(c)
		case !edits.ValidID(c.id):
			c.failure = badRequest("a timetable's id must be text of 1 to %d bytes", timetable.MaxIDLength)
		default:
			c.failure = c.atOwner(rt.answer)
		}
		if c.failure != nil && r.Context().Err() == nil {
			s.fail(c.w, c.failure)
		}
	})
}
