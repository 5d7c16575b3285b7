package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/unpack"
	"github.com/reblock/reblock/timetable"
)

// inputFlags are the flags of every command that reads a timetable.
type inputFlags struct {
	cmd   *cobra.Command
	rules *ruleFlags
	// importing holds the flags that mean nothing for a JSON or .inp file.
	importing *pflag.FlagSet
	// ownUse names those of them for which the command has a use all the same.
	ownUse                 []string
	imports                importFlags
	shifts                 []float64
	minLayover, maxLayover float64
}

func addInputFlags(cmd *cobra.Command) *inputFlags {
	in := &inputFlags{cmd: cmd, importing: pflag.NewFlagSet("import", pflag.ContinueOnError)}
	in.imports.add(in.importing)
	f := cmd.Flags()
	f.AddFlagSet(in.importing)
	f.BoolVar(&in.imports.allWarnings, "all-warnings", false, "list every case of a warning, and not only the first few")
	f.Float64SliceVar(&in.shifts, "shifts", nil, "the `minutes` by which a trip may move, as in --shifts=-2,0,2")
	f.Float64Var(&in.minLayover, "min-layover", 0, "the least rest between two trips, in `minutes`")
	f.Float64Var(&in.maxLayover, "max-layover", 0, "the longest wait away from the depot, in `minutes`")
	f.Lookup("shifts").DefValue = ""
	in.rules = addRuleFlags(f)
	return in
}

// load reads any input, "-" being the standard input, and prints its warnings.
func (in *inputFlags) load(path string) (*feed.Input, error) {
	input, err := in.read(path, nil)
	if err == nil {
		in.warn(path, input.Warnings)
	}
	return input, err
}

func (in *inputFlags) warn(path string, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(in.cmd.ErrOrStderr(), "%s: %s\n", filepath.Base(path), warning)
	}
}

// loadTimetable is load for the commands that cannot use an .inp file.
func (in *inputFlags) loadTimetable(path string) (*timetable.Timetable, error) {
	input, err := in.load(path)
	if err != nil {
		return nil, err
	}
	return in.timetableOf(path, input)
}

func (in *inputFlags) timetableOf(path string, input *feed.Input) (*timetable.Timetable, error) {
	if input.Timetable == nil {
		return nil, fmt.Errorf("%s is an .inp file, which has no times or places: %s needs a timetable", path, in.cmd.Name())
	}
	return input.Timetable, nil
}

// read is load without the printing. A feed or a table keeps from base, if
// there is one, what it cannot state.
func (in *inputFlags) read(path string, base *timetable.Timetable) (*feed.Input, error) {
	o, err := in.options()
	if err != nil {
		return nil, err
	}
	o.Base = base
	input, err := readPath(path, o, feed.Open, feed.Read)
	if err != nil {
		return nil, err
	}
	if input.Format == feed.JSON || input.Format == feed.INP {
		in.importing.VisitAll(func(f *pflag.Flag) {
			if f.Changed && !slices.Contains(in.ownUse, f.Name) {
				input.Warnings = append(input.Warnings, fmt.Sprintf("--%s has no effect on this file: it is for GTFS feeds and trip tables", f.Name))
			}
		})
	}
	return input, nil
}

// readPath hands a file to open, and what a pipe gives to read.
func readPath[T any](path string, o feed.Options, open func(string, feed.Options) (T, error), read func(feed.File, feed.Options) (T, error)) (result T, err error) {
	if !isStream(path) {
		result, err = open(path, o)
		return result, inFile(path, err)
	}
	data, err := readFile(path)
	if err == nil {
		result, err = read(feed.File{Name: "stdin", Data: data}, o)
	}
	return result, inFile(path, err)
}

func (in *inputFlags) options() (feed.Options, error) {
	o, err := in.imports.read(in.cmd)
	o.Adjust = in.setRules
	return o, err
}

// setRules lets the flags replace the rules of a timetable of any format.
func (in *inputFlags) setRules(input *feed.Input) error {
	if err := in.rules.apply(input); err != nil {
		return err
	}
	t, given := input.Timetable, in.cmd.Flags().Changed
	if !given("shifts") && !given("min-layover") && !given("max-layover") {
		return nil
	}
	if t == nil {
		return errors.New("an .inp file has no times, so it takes no shifts or layovers")
	}
	if given("shifts") {
		t.Rules.Shifts = make([]timetable.Minutes, len(in.shifts))
		for i, shift := range in.shifts {
			t.Rules.Shifts[i] = timetable.Minutes(shift)
		}
		input.Warnings = append(input.Warnings, loneShiftWarnings(in.shifts)...)
		if input.Format == feed.GTFS {
			keepAfterMidnight(t)
		}
	}
	if given("min-layover") {
		t.Rules.MinLayover = timetable.Minutes(in.minLayover)
	}
	if given("max-layover") {
		t.Rules.MaxLayover = timetable.Minutes(in.maxLayover)
	}
	return t.Validate()
}

// loneShiftWarnings is for whoever writes --shifts 2 and means either way.
func loneShiftWarnings(shifts []float64) []string {
	if len(shifts) != 1 || shifts[0] == 0 {
		return nil
	}
	most := max(shifts[0], -shifts[0])
	return []string{fmt.Sprintf("--shifts %g moves every trip by %+g min: to allow that much either way, write --shifts=%g,0,%g", shifts[0], shifts[0], -most, most)}
}

// keepAfterMidnight keeps trips from moving to before 00:00, which their feed
// could not say.
func keepAfterMidnight(t *timetable.Timetable) {
	for i := range t.Trips {
		trip := &t.Trips[i]
		tooEarly := func(shift timetable.Minutes) bool { return trip.Depart.Add(shift) < 0 }
		if len(trip.Shifts) == 0 && slices.ContainsFunc(t.Rules.Shifts, tooEarly) {
			trip.Shifts = slices.DeleteFunc(slices.Clone(t.Rules.Shifts), tooEarly)
			if len(trip.Shifts) == 0 {
				trip.Shifts = []timetable.Minutes{0}
			}
		}
	}
}

// loadSchedule reads a schedule in JSON, gzipped or not.
func loadSchedule(path string) (*timetable.Schedule, error) {
	data, err := readFile(path)
	if err == nil {
		data, err = unpack.Gunzip(data)
	}
	if err != nil {
		return nil, inFile(path, err)
	}
	s, err := timetable.ParseSchedule(data)
	return s, inFile(path, err)
}

// streams holds what pipes gave, since they give it only once.
var streams = map[string][]byte{}

func isStream(path string) bool {
	info, err := os.Stat(path)
	return path == "-" || err == nil && info.Mode()&os.ModeNamedPipe != 0
}

// readFile reads a whole file, "-" being the standard input.
func readFile(path string) (data []byte, err error) {
	if data, read := streams[path]; read {
		return data, nil
	}
	file := os.Stdin
	if path != "-" {
		if file, err = os.Open(path); err != nil {
			return nil, err
		}
		defer file.Close()
	}
	data, err = unpack.ReadAll(file, 0)
	if err == nil && isStream(path) {
		streams[path] = data
	}
	return data, err
}

// inFile names the file in an error that does not.
func inFile(path string, err error) error {
	if _, named := errors.AsType[*os.PathError](err); named || err == nil {
		return err
	}
	if problems, ok := errors.AsType[timetable.Problems](err); ok && len(problems) > 1 {
		return fmt.Errorf("%s has %d faults:\n%w", path, len(problems), err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
