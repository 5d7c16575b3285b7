package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/ingest"
	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/kafka"
	"github.com/reblock/reblock/timetable"
)

const (
	// sendTimeout ends one try at a delivery.
	sendTimeout = time.Minute
	// mostConflicts ends the race with others who keep editing the same timetable.
	mostConflicts = 5
)

func sendCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "send FILE",
		Short: "Deliver an edit event, or bring a daemon's timetable in line with a file",
		Long: `FILE is an edit event, or a timetable, a feed or a table. An event is delivered
as it is. For the others, send finds what differs from the daemon's timetable
and delivers that as one edit; what a feed or a table cannot state (rules, costs,
depots, locks) stays as it is there.

With --kafka the edit goes to the edits topic and no daemon is asked, so the first
send of a file replaces the whole timetable.`,
		Example: `  reblock diff march.zip april.zip --id weekday | reblock send -
  reblock send edit.json --kafka localhost:9092
  reblock send --watch trips.xlsx --id weekday`,
		Args: cobra.ExactArgs(1),
	}
	s := &sender{in: addInputFlags(cmd), client: addClientFlags(cmd)}
	brokers := addKafkaFlags(cmd)
	cmd.Flags().StringVar(&s.id, "id", "", "the `id` of the timetable (default: the one in the file, or the file's name)")
	watch := cmd.Flags().Bool("watch", false, "keep running, and send again each time the file is saved")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		s.path, s.out = args[0], cmd.OutOrStdout()
		if s.kafka, err = brokers.config(); err != nil {
			return err
		}
		if cmd.Flags().Changed("server") {
			if cmd.Flags().Changed("kafka") {
				return errors.New("give --server or --kafka, not both")
			}
			s.kafka.Brokers = nil // the flag outranks the environment
		}
		if *watch {
			return s.watch(cmd.Context())
		}
		_, err = s.send(cmd.Context())
		return err
	}
	return cmd
}

// sender delivers what one file says, once or on each save.
type sender struct {
	in       *inputFlags
	client   *clientFlags
	kafka    kafka.Config
	path, id string
	out      io.Writer
	// sent is the timetable that last reached Kafka for certain.
	sent *timetable.Timetable
	// warned holds the warnings of the last save, which the next does not repeat.
	warned []string
}

// send returns the new revision: 0 over Kafka, or where nothing changed.
func (s *sender) send(ctx context.Context) (revision int64, err error) {
	ctx, cancel := context.WithTimeout(ctx, sendTimeout)
	defer cancel()
	edit, err := s.readEvent()
	switch {
	case err != nil:
		return 0, inFile(s.path, err)
	case edit != nil:
		return s.deliver(ctx, edit)
	}
	// Someone else's edit may come between our reading and our writing.
	for tries := 1; ; tries++ {
		revision, err = s.update(ctx)
		if statusOf(err) != http.StatusConflict || tries == mostConflicts {
			return revision, err
		}
	}
}

// readEvent returns nil if the file is not an edit event.
func (s *sender) readEvent() (*timetable.Edit, error) {
	if info, err := os.Stat(s.path); err == nil && info.IsDir() {
		return nil, nil
	}
	data, err := readFile(s.path)
	if err == nil {
		data, err = unpack.Gunzip(data)
	}
	var probe struct{ Changes json.RawMessage }
	if err != nil || json.Unmarshal(delimited.Unmarked(data), &probe) != nil || probe.Changes == nil {
		return nil, err
	}
	edit, err := timetable.ParseEdit(data)
	if err != nil {
		return nil, err
	}
	edit.ID, edit.Timetable = cmp.Or(edit.ID, rand.Text()), cmp.Or(s.id, edit.Timetable)
	if edit.Timetable == "" {
		return nil, errors.New(`the event has no "timetable": name one with --id`)
	}
	return edit, nil
}

// update delivers the difference between the current timetable and the file.
func (s *sender) update(ctx context.Context) (revision int64, err error) {
	if s.id == "" {
		t, _, err := s.readTimetable(nil)
		if err != nil {
			return 0, err
		}
		s.id = t.ID
	}
	current, base := s.sent, (*int64)(nil)
	if len(s.kafka.Brokers) == 0 {
		if current, base, err = s.fetch(ctx); err != nil {
			return 0, err
		}
	}
	next, warnings, err := s.readTimetable(current)
	if err != nil {
		return 0, err
	}
	s.in.warn(s.path, slices.DeleteFunc(slices.Clone(warnings), func(w string) bool { return slices.Contains(s.warned, w) }))
	s.warned = warnings
	edit, err := editBetween(s.id, current, next)
	if err != nil {
		return 0, err
	}
	// After a failure the edit may or may not have arrived, so the next is whole.
	edit.BaseRevision, s.sent = base, nil
	if revision, err = s.deliver(ctx, edit); err != nil {
		return 0, err
	}
	s.sent = next
	return revision, nil
}

func (s *sender) readTimetable(base *timetable.Timetable) (t *timetable.Timetable, warnings []string, err error) {
	input, err := s.in.read(s.path, base)
	if err != nil {
		return nil, nil, err
	}
	t, err = s.in.timetableOf(s.path, input)
	return t, input.Warnings, err
}

// fetch gives nil and revision 0 for a timetable that the daemon lacks.
func (s *sender) fetch(ctx context.Context) (*timetable.Timetable, *int64, error) {
	response, err := s.client.do(ctx, http.MethodGet, timetablePath(s.id), nil)
	if statusOf(err) == http.StatusNotFound {
		return nil, new(int64), nil
	}
	if err != nil {
		return nil, nil, undelivered(err)
	}
	defer response.Body.Close()
	data, err := unpack.ReadAll(response.Body, 0)
	if err != nil {
		return nil, nil, undelivered(err)
	}
	revision, err := strconv.ParseInt(response.Header.Get("Reblock-Revision"), 10, 64)
	if err != nil {
		return nil, nil, fmt.Errorf("%s does not answer as a reblock daemon does", s.client.server)
	}
	t, err := timetable.Parse(data)
	return t, &revision, inFile("the daemon's timetable", err)
}

func (s *sender) deliver(ctx context.Context, edit *timetable.Edit) (revision int64, err error) {
	changes := summariseChanges(edit.Changes)
	switch {
	case len(edit.Changes) == 0:
		fmt.Fprintf(s.out, "%s: %s\n", edit.Timetable, changes)
		return 0, nil
	case len(s.kafka.Brokers) > 0:
		if err := ingest.Send(ctx, s.kafka, edit); err != nil {
			return 0, undelivered(err)
		}
		fmt.Fprintf(s.out, "%s: edit %s is in Kafka: %s\n", edit.Timetable, edit.ID, changes)
		return 0, nil
	}
	body, err := json.Marshal(edit)
	if err != nil {
		return 0, err
	}
	var answer struct{ Revision int64 }
	if err := s.client.ask(ctx, http.MethodPost, timetablePath(edit.Timetable)+"/edits", body, &answer); err != nil {
		return 0, undelivered(err)
	}
	fmt.Fprintf(s.out, "%s: revision %d: %s\n", edit.Timetable, answer.Revision, changes)
	return answer.Revision, nil
}

// errUndelivered marks a failure that a later try may not meet.
var errUndelivered = errors.New("not delivered")

func undelivered(err error) error {
	if statusOf(err)/100 == 4 {
		return err
	}
	return fmt.Errorf("%w: %w", errUndelivered, err)
}
