package web_test

import (
	"bytes"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/url"
	"os"
	"strings"
	"testing"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/timetable"
)

// server is a real daemon, and another client of it.
type server struct {
	t      testing.TB
	config daemon.Config
	url    string
	stop   func()
}

func serve(t testing.TB, config daemon.Config) *server {
	t.Helper()
	needBrowser(t)
	config.Data, config.Listen, config.Log = t.TempDir(), "127.0.0.1:0", slog.New(slog.DiscardHandler)
	s := &server{t: t, config: config}
	s.start()
	t.Cleanup(func() { s.stop() })
	return s
}

// start starts the daemon, the second time on the same address and data.
func (s *server) start() {
	s.t.Helper()
	d, err := daemon.Start(s.t.Context(), s.config)
	if err != nil {
		s.t.Fatal(err)
	}
	s.url, s.config.Listen = d.URL(), strings.TrimPrefix(d.URL(), "http://")
	s.stop = func() {
		s.stop = func() {}
		if err := d.Close(); err != nil {
			s.t.Error(err)
		}
	}
}

// openTown opens a timetable of eight trips that two buses serve.
func openTown(t *testing.T) (*server, *tab) {
	t.Helper()
	s := serve(t, daemon.Config{})
	s.put("town", "testdata/town.json")
	p := s.open("town")
	p.at(1, 2)
	return s, p
}

func (s *server) open(id string) *tab {
	s.t.Helper()
	return openTab(s.t, s.url+"/?timetable="+url.QueryEscape(id))
}

func (s *server) call(method, id, rest string, body []byte) []byte {
	s.t.Helper()
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+"/v1/timetables/"+url.PathEscape(id)+rest, bytes.NewReader(body))
	if err != nil {
		s.t.Fatal(err)
	}
	request.Close = true // the daemon may be restarted
	if s.config.Token != "" {
		request.Header.Set("Authorization", "Bearer "+s.config.Token)
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		s.t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != http.StatusOK {
		s.t.Fatalf("%s %s%s: %s %s %v", method, id, rest, response.Status, answer, err)
	}
	return answer
}

func (s *server) put(id, file string) {
	s.t.Helper()
	s.call(http.MethodPut, id, "", read(s.t, file))
}

// edit applies changes, written as JSON, to the town.
func (s *server) edit(changes string) {
	s.t.Helper()
	s.call(http.MethodPost, "town", "/edits", []byte(`{"changes":[`+changes+`]}`))
}

// saved is a timetable as the daemon has it.
func (s *server) saved(id string) *timetable.Timetable {
	s.t.Helper()
	t, err := timetable.Parse(s.call(http.MethodGet, id, "", nil))
	if err != nil {
		s.t.Fatal(err)
	}
	return t
}

// wantTrip compares a trip of the town, as the daemon has it, with JSON. "" is no such trip.
func (s *server) wantTrip(id, want string) {
	s.t.Helper()
	var got []byte
	for _, trip := range s.saved("town").Trips {
		if trip.ID == id {
			got = marshal(s.t, trip)
		}
	}
	if string(got) != want {
		s.t.Errorf("trip %s is saved as\n%s, want\n%s", id, got, want)
	}
}

func read(t testing.TB, file string) []byte {
	t.Helper()
	data, err := os.ReadFile(file)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func marshal(t testing.TB, value any) []byte {
	t.Helper()
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
