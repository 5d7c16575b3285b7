package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

const (
	// The files are polled, which works on network shares too, and whether an editor
	// writes in place or renames a new file over the old.
	pollEvery  = 100 * time.Millisecond
	retryEvery = 2 * time.Second
)

// watch sends on each save until ctx ends. A save that cannot be read or is
// refused is reported, and the next one is tried.
func (s *sender) watch(ctx context.Context) error {
	if isStream(s.path) {
		return errors.New("--watch needs a file, not a pipe")
	}
	if _, err := os.Stat(s.path); err != nil {
		return err
	}
	stderr := s.in.cmd.ErrOrStderr()
	fmt.Fprintf(stderr, "watching %s; stop with Ctrl-C\n", s.path)
	var reporting sync.WaitGroup
	stopReport := func() {}
	defer reporting.Wait()

	// seen and handled are stamps: of the last look, and of the last save that was sent or refused.
	var seen, handled, failure string
	var retry time.Time
	for tick := time.Tick(pollEvery); ; {
		select {
		case <-ctx.Done():
			stopReport()
			return nil
		case <-tick:
		}
		// A file that changed since the last look may be only half written.
		before := seen
		seen = stamp(append(s.in.imports.tablePaths(), s.path)...)
		if seen != before || seen == handled || time.Now().Before(retry) {
			continue
		}
		stopReport()
		reporting.Wait()
		revision, err := s.send(ctx)
		if errors.Is(err, errUndelivered) {
			retry = time.Now().Add(retryEvery)
			if err.Error() != failure && ctx.Err() == nil {
				fmt.Fprintf(stderr, "%v; trying again\n", err)
			}
			failure = err.Error()
			continue
		}
		handled, failure = seen, ""
		if err != nil {
			fmt.Fprintf(stderr, "%v\nnothing is changed; waiting for the next save\n", err)
		}
		if revision > 0 && s.id != "" {
			report, cancel := context.WithCancel(ctx)
			stopReport = cancel
			reporting.Go(func() { s.report(report, revision, stderr) })
		}
	}
}

// stamp changes whenever one of the files, or a file in one of the folders, is saved.
func stamp(paths ...string) string {
	var b strings.Builder
	for _, path := range paths {
		if target, err := filepath.EvalSymlinks(path); path != "" && err == nil {
			_ = filepath.Walk(target, func(name string, info fs.FileInfo, err error) error {
				if err == nil && !info.IsDir() { // a file may vanish in the middle of a save
					fmt.Fprintln(&b, name, info.Size(), info.ModTime().UnixNano())
				}
				return nil
			})
		}
	}
	return "files\n" + b.String()
}

// report prints the fleet of a revision once it is solved.
func (s *sender) report(ctx context.Context, revision int64, stderr io.Writer) {
	var schedule timetable.Schedule
	path := fmt.Sprintf("%s/schedule?min_revision=%d&settled=true&timeout=10m", timetablePath(s.id), revision)
	if err := s.client.ask(ctx, http.MethodGet, path, nil, &schedule); err != nil {
		if ctx.Err() == nil {
			fmt.Fprintf(stderr, "no schedule for revision %d: %v\n", revision, err)
		}
		return
	}
	line := fmt.Sprintf("%s: revision %d needs %s", s.id, schedule.Revision, phrase.Count(schedule.Vehicles, "vehicle"))
	if n := len(schedule.Unassigned); n > 0 {
		line += fmt.Sprintf(", and leaves %s unassigned", phrase.Count(n, "trip"))
	}
	fmt.Fprintln(s.out, line)
}
