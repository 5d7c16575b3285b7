package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/reblock/reblock/internal/kafkatest"
	"github.com/reblock/reblock/timetable"
)

// timetableAt waits for a revision of the timetable "trips", and returns the current one.
func timetableAt(t *testing.T, address, revision string) *timetable.Timetable {
	t.Helper()
	s := &sender{client: &clientFlags{address, os.Getenv("REBLOCK_TOKEN")}, id: "trips"}
	events, err := s.client.do(t.Context(), http.MethodGet, "/v1/timetables/trips/events?current=true", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer events.Body.Close()
	skipTo(t, bufio.NewScanner(events.Body), `"revision":`+revision+",")
	current, _, err := s.fetch(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return current
}

func skipTo(t *testing.T, lines *bufio.Scanner, want string) {
	t.Helper()
	for lines.Scan() {
		if t.Log(lines.Text()); strings.Contains(lines.Text(), want) {
			return
		}
	}
	t.Fatalf("no line has %q", want)
}

// watching runs send --watch, and returns all that it prints.
func watching(t *testing.T, args ...string) *bufio.Scanner {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	read, write := io.Pipe()
	cmd, done := rootCommand(), make(chan error)
	cmd.SetArgs(append([]string{"send", "--watch"}, args...))
	cmd.SetOut(write)
	cmd.SetErr(write)
	go func() {
		err := cmd.ExecuteContext(ctx)
		_ = write.Close()
		done <- err
	}()
	t.Cleanup(func() {
		cancel()
		_ = read.Close()
		if err := <-done; err != nil {
			t.Error(err)
		}
	})
	return bufio.NewScanner(read)
}

// saveAgain renames a new file over the old, as most editors do.
func saveAgain(t *testing.T, path, text string) {
	t.Helper()
	if err := os.Rename(savedAs(t, "draft", text), path); err != nil {
		t.Fatal(err)
	}
}

func TestSendOverHTTP(t *testing.T) {
	t.Setenv("REBLOCK_TOKEN", "a-token-for-this-test")
	address, _, _ := startServe(t, "--data", t.TempDir())
	t.Setenv("REBLOCK_SERVER", address)
	old, next := savedAs(t, "trips.csv", tripTable), savedAs(t, "trips.csv", tripTable+"t3,1,A,B,8:00,8:30\n")
	event := savedAs(t, "edit.json", outputOf(t, "diff", old, next))
	for _, step := range [][]string{
		{"revision 1: 1 put_timetable", old, "--min-layover", "4"},
		{"no changes", old},
		{"revision 2: ", event},
		{"revision 2: ", event},
		{"revision 3: 1 delete_trip", old},
	} {
		if got := outputOf(t, append([]string{"send"}, step[1:]...)...); !strings.Contains(got, step[0]) {
			t.Fatalf("got %q, want %q", got, step[0])
		}
	}
	if got := timetableAt(t, address, "3"); len(got.Trips) != 2 || got.Rules.MinLayover != 4 {
		t.Errorf("the daemon has %+v", got)
	}
	if _, err := tryCommand(t.Context(), "send", next, "--token", "wrong"); statusOf(err) != http.StatusUnauthorized {
		t.Errorf("with a wrong token, got %v", err)
	}
}

func TestWatchOutlivesABadSaveAndARestart(t *testing.T) {
	data, path := t.TempDir(), savedAs(t, "trips.csv", tripTable)
	address, _, stop := startServe(t, "--data", data)
	lines := watching(t, path, "--server", address)
	skipTo(t, lines, "revision 1 needs 1 vehicle")
	saveAgain(t, path, tripTable+"t3,1,A,B,6:1o,6:40\n")
	skipTo(t, lines, `line 4, column "depart"`)
	stop()
	saveAgain(t, path, tripTable+"t3,1,A,B,6:10,6:40\n")
	skipTo(t, lines, "trying again")
	startServe(t, "--data", data, "--listen", strings.TrimPrefix(address, "http://"))
	skipTo(t, lines, "revision 2: 1 put_trip")
	skipTo(t, lines, "revision 2 needs 2 vehicles")
}

func TestWatchOverKafka(t *testing.T) {
	config := kafkatest.Fake(t)
	flags := []string{"--kafka", strings.Join(config.Brokers, ","), "--kafka-prefix", config.Prefix}
	address, _, _ := startServe(t, append(flags, "--data", t.TempDir())...)
	path := savedAs(t, "trips.csv", tripTable)
	lines := watching(t, append(flags, path)...)
	skipTo(t, lines, "is in Kafka: 1 put_timetable")
	saveAgain(t, path, tripTable+"t3,1,A,B,6:10,6:40\n")
	skipTo(t, lines, "is in Kafka: 1 put_trip")
	if got := timetableAt(t, address, "2"); len(got.Trips) != 3 {
		t.Errorf("the daemon has %+v", got)
	}
}
