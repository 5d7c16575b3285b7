package daemon

import (
	"context"
	"encoding/json"
	"log/slog"
	"maps"
	"net/http"
	"net/http/httputil"
	"net/url"
	"slices"
	"strings"
	"time"

	"go.opentelemetry.io/otel/propagation"

	"github.com/reblock/reblock/internal/broker"
)

// forwardedHeader keeps a request from going round while daemons disagree on the owner.
const forwardedHeader = "Reblock-Forwarded"

// forward relays the request to the timetable's owner, and its answer back.
func (c *call) forward(peer string) (failure error) {
	target, err := url.Parse(peer)
	if err != nil {
		return err
	}
	proxy := httputil.ReverseProxy{
		Transport: c.peers, ErrorLog: slog.NewLogLogger(c.log.Handler(), slog.LevelDebug),
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.Out.Header.Set(forwardedHeader, "1")
			// The origin was checked against this daemon's host, and is foreign to the owner's.
			r.Out.Header.Del("Origin")
			propagation.TraceContext{}.Inject(c.ctx, propagation.HeaderCarrier(r.Out.Header))
		},
		// The owner sets the same headers.
		ModifyResponse: func(*http.Response) error { clear(c.w.Header()); return nil },
		ErrorHandler:   func(_ http.ResponseWriter, _ *http.Request, err error) { failure = noAnswer(peer, err) },
	}
	proxy.ServeHTTP(c.w, c.r.WithContext(c.ctx))
	return failure
}

func noAnswer(peer string, err error) error {
	return unavailable("the daemon at %s does not answer: try again (%v)", peer, err)
}

// escape makes an id one segment of a path. Dots too, or "." and ".." would be resolved.
func escape(id string) string { return strings.ReplaceAll(url.PathEscape(id), ".", "%2E") }

// ask gets JSON from another daemon, with the caller's token.
func (c *call) ask(ctx context.Context, peer, path string, into any) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, peer+path, nil)
	if err != nil {
		return err
	}
	request.Header.Set(forwardedHeader, "1")
	request.Header.Set("Authorization", c.r.Header.Get("Authorization"))
	response, err := c.peers.RoundTrip(request)
	if err != nil {
		return noAnswer(peer, err)
	}
	defer response.Body.Close()
	r := &refusal{status: response.StatusCode}
	if r.status != http.StatusOK {
		into = r
	}
	if err := json.NewDecoder(response.Body).Decode(into); err != nil {
		return noAnswer(peer, err)
	}
	if r.status != http.StatusOK {
		return r
	}
	return nil
}

type listing struct {
	Timetables []listed `json:"timetables"`
	Partial    bool     `json:"partial,omitempty"`
}

type listed struct {
	ID        string    `json:"id"`
	Revision  int64     `json:"revision"`
	Trips     int       `json:"trips"`
	Sequence  int64     `json:"sequence"`
	Settled   bool      `json:"settled"`
	Status    string    `json:"status,omitempty"`
	Vehicles  int       `json:"vehicles"`
	Cost      float64   `json:"cost"`
	Published time.Time `json:"published,omitzero"`
	Error     string    `json:"error,omitempty"`
}

// list gathers the timetables of the whole group.
func (c *call) list() error {
	l, ready := c.await(c.ctx, (*layout).ready)
	if !l.joined {
		return errNotReady
	}
	all := listing{Timetables: []listed{}, Partial: !ready}
	for _, h := range c.store.Heads() {
		if s := l.shards[c.home(h.ID)]; s != nil && h.Exists {
			now := s.worker(h.ID).state()
			entry, p := listed{ID: h.ID, Revision: h.Revision, Trips: h.Trips, Error: now.failure}, now.latest
			if now.hasSchedule() {
				entry.Sequence, entry.Settled, entry.Status = p.Sequence, p.Settled && p.Revision == h.Revision, p.Status
				entry.Vehicles, entry.Cost, entry.Published = p.Vehicles, p.Cost, p.Time.Truncate(time.Second)
			}
			all.Timetables = append(all.Timetables, entry)
		}
	}
	if c.kafka != nil && c.r.Header.Get(forwardedHeader) == "" {
		all.Partial = all.Partial || len(l.shards)+len(l.peers) < c.kafka.Partitions(broker.Edits)
		ctx, cancel := context.WithTimeout(c.ctx, 5*time.Second)
		defer cancel()
		peers := slices.Compact(slices.Sorted(maps.Values(l.peers)))
		answers := make(chan listing, len(peers))
		for _, peer := range peers {
			go func() {
				var theirs listing
				err := c.ask(ctx, peer, "/v1/timetables", &theirs)
				theirs.Partial = theirs.Partial || err != nil
				answers <- theirs
			}()
		}
		for range peers {
			theirs := <-answers
			all.Timetables, all.Partial = append(all.Timetables, theirs.Timetables...), all.Partial || theirs.Partial
		}
	}
	slices.SortFunc(all.Timetables, func(a, b listed) int { return strings.Compare(a.ID, b.ID) })
	all.Timetables = slices.CompactFunc(all.Timetables, func(a, b listed) bool { return a.ID == b.ID })
	return c.reply(all)
}
