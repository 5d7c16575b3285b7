package main

import (
	"bufio"
	"cmp"
	"encoding/json"
	"io"
	"strings"

	"github.com/spf13/cobra"
)

func importCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "import FEED",
		Short: "Turn a GTFS feed or a table of trips into a timetable",
		Long: `Reads a GTFS feed (a zip or a folder) or a table of trips (CSV, xlsx or ods) and
writes a timetable in JSON to the standard output. What the import assumed or
left out goes to the standard error, and into the timetable's source.notes.`,
		Example: `  reblock import feed.zip > weekday.json
  reblock import feed.zip --date 20270105 --depot north=45.41,-71.90:60 --min-layover 3
  reblock import trips.xlsx --depots depots.csv --deadheads deadheads.csv
  reblock import plan.ods --day saturday --column from=Startpunt --running-times times.csv
  reblock import feed.zip --router http://127.0.0.1:5000 --relief terminals --relief "Market Square"`,
		Args: cobra.ExactArgs(1),
	}
	in := addInputFlags(cmd)
	id := cmd.Flags().String("id", "", "the timetable's `id` (default: the file's name)")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		t, err := in.loadTimetable(args[0])
		if err != nil {
			return err
		}
		t.ID = cmp.Or(*id, t.ID)
		if err := t.Validate(); err != nil {
			return err
		}
		return writeByLine(cmd.OutOrStdout(), t)
	}
	return cmd
}

// writeByLine writes a JSON object with a line for each field and for each
// entry of its lists, so that an editor can open it and diff can compare it.
func writeByLine(w io.Writer, object any) error {
	data, err := json.Marshal(object)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(w)
	var open []byte // the brackets around this point
	inText := false
	lineBreak := func() {
		if around := string(open); around == "{" || around == "{[" {
			_, _ = out.WriteString("\n" + strings.Repeat("  ", len(open)))
		}
	}
	for i := 0; i < len(data); i++ {
		c := data[i]
		if !inText && i == len(data)-1 {
			_ = out.WriteByte('\n')
		}
		_ = out.WriteByte(c) // Flush reports a failure
		switch {
		case inText && c == '\\':
			i++
			_ = out.WriteByte(data[i])
		case c == '"':
			inText = !inText
		case inText:
		case c == '{' || c == '[':
			open = append(open, c)
			if data[i+1] != ']' {
				lineBreak()
			}
		case c == '}' || c == ']':
			open = open[:len(open)-1]
		case c == ',':
			lineBreak()
		}
	}
	_ = out.WriteByte('\n')
	return out.Flush()
}
