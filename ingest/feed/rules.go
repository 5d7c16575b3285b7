package feed

import (
	"errors"

	"github.com/reblock/reblock/ingest/internal/table"
)

// RuleTables names the kinds of table that [ReadRules] takes.
func RuleTables() []string { return table.RuleTables() }

// ReadRules returns [Options.Base] with the rules of a table. One of "settings" changes
// the rules and costs that it names, and any other kind replaces a list.
func ReadRules(kind string, f File, o Options) (*Input, error) {
	if o.Base == nil {
		return nil, errors.New("a table of rules needs a timetable to update")
	}
	im, err := newImporter(o)
	if err != nil {
		return nil, err
	}
	file := im.table(&f)
	file.Sheets = o.Sheet
	t, d, err := table.Rules(o.Base, kind, file)
	if err != nil {
		return nil, err
	}
	return &Input{Format: Table, Timetable: t, Warnings: d.Notes(o.cases())}, nil
}
