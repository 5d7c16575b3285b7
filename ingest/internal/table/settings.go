package table

import (
	"math"
	"strings"

	"github.com/reblock/reblock/ingest/internal/sheet"
	"github.com/reblock/reblock/timetable"
)

// A table of settings has a row for each rule or cost that is one value.
var settingsKind = kind{name: "rules and costs", flag: "settings", limit: 200, sheetWords: vocabularyOf("setting rule cost parameter"), columns: []column{
	{name: "setting", needed: true, names: vocabularyOf("rule cost name parameter item key what")},
	{name: "value", needed: true, names: vocabularyOf("amount wert waarde valeur valor")},
	{name: "unit", names: vocabularyOf("units einheit eenheid unite")},
}}

// setting is read like a column, with the row's name for its heading. Its names include those on the page.
type setting struct {
	column column
	// set takes the reader's cell in the column. That is empty to take a rule away.
	set func(r *reader, t *timetable.Timetable)
}

var (
	speeds         = &measure{advice: "km/h or mph", units: []unit{{vocabularyOf("km/h kmh kph"), 1}, {vocabularyOf("mph"), kmPerMile}}}
	shares         = &measure{advice: "%", units: []unit{{vocabularyOf("share"), 1}, {vocabularyOf("% percent pct %oftrip"), 0.01}}}
	moneyPerMinute = &measure{advice: "per minute or per hour", units: []unit{
		{vocabularyOf("perminute permin /min €/min $/min £/min", strings.Join(money.units[0].names, " ")), 1},
		{vocabularyOf("perhour /h €/h $/h £/h €/hour $/hour £/hour"), 1.0 / 60},
	}}
)

var settings = []setting{
	duration("min_layover", "leastlayover minimumlayover", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.MinLayover }),
	duration("max_layover", "longestlayover maximumlayover", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.MaxLayover }),
	amount("layover_share", "least", shares, 1, func(t *timetable.Timetable) *float64 { return &t.Rules.LayoverShare }),
	duration("min_depot_stay", "depotstay leastdepotstay", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.MinDepotStay }),
	{column{name: "shifts", names: vocabularyOf("eitherway maxshift"), measure: durations}, setShifts},
	duration("shift_step", "finerstep", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.ShiftStep }),
	duration("max_block_minutes", "longestblock maxblock maxblocktime", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.MaxBlockMinutes }),
	amount("max_block_km", "longestblock maxblock maxkm", distances, mostBlockKm, func(t *timetable.Timetable) *float64 { return &t.Rules.MaxBlockKm }),
	duration("rest_every", "arestevery", func(t *timetable.Timetable) *timetable.Minutes { return &restOf(t).Every }),
	duration("rest_minutes", "lengtharest restlength", func(t *timetable.Timetable) *timetable.Minutes { return &restOf(t).Minutes }),
	duration("max_relief_minutes", "areliefevery reliefevery", func(t *timetable.Timetable) *timetable.Minutes { return &t.Rules.MaxReliefMinutes }),
	{column{name: "max_lines", names: vocabularyOf("mostlines mostlinesablock")}, func(r *reader, t *timetable.Timetable) {
		t.Rules.MaxLines = 0
		if lines := r.count("max_lines"); lines != nil {
			t.Rules.MaxLines = *lines
		}
	}},
	{column{name: "lines_reset_at_depot", names: vocabularyOf("countlinesanewafteradepotstay")}, func(r *reader, t *timetable.Timetable) {
		t.Rules.LinesResetAtDepot = r.mark("lines_reset_at_depot")
	}},
	amount("deadhead_speed", "emptyspeed", speeds, math.MaxInt32, func(t *timetable.Timetable) *float64 { return &t.Rules.DeadheadSpeed }),
	amount("deadhead_detour", "detour roadstraightline", nil, math.MaxInt32, func(t *timetable.Timetable) *float64 { return &t.Rules.DeadheadDetour }),
	amount("consumption_factor", "winterfactor", nil, math.MaxInt32, func(t *timetable.Timetable) *float64 { return &t.Rules.ConsumptionFactor }),

	price("vehicle", "abus bus", money, func(c *timetable.Costs) *float64 { return &c.Vehicle }),
	price("deadhead_minute", "aminuteempty deadhead deadheading", moneyPerMinute, func(c *timetable.Costs) *float64 { return &c.DeadheadMinute }),
	price("wait_minute", "aminutewaiting waiting", moneyPerMinute, func(c *timetable.Costs) *float64 { return &c.WaitMinute }),
	price("line_change", "achangeline", money, func(c *timetable.Costs) *float64 { return &c.LineChange }),
	price("depot_visit", "adepotstay", money, func(c *timetable.Costs) *float64 { return &c.DepotVisit }),
	price("charge_stop", "acharge", money, func(c *timetable.Costs) *float64 { return &c.ChargeStop }),
	price("shift_minute", "aminuteshifted", moneyPerMinute, func(c *timetable.Costs) *float64 { return &c.ShiftMinute }),
	price("headway_minute", "aminuteheadway", moneyPerMinute, func(c *timetable.Costs) *float64 { return &c.HeadwayMinute }),
	price("transfer", "amissedtransfer missedtransfer", money, func(c *timetable.Costs) *float64 { return &c.Transfer }),
	price("change", "achangedlink changedlink", money, func(c *timetable.Costs) *float64 { return &c.Change }),
}

func duration(name, others string, field func(*timetable.Timetable) *timetable.Minutes) setting {
	return setting{column{name: name, names: vocabularyOf(others), measure: durations}, func(r *reader, t *timetable.Timetable) {
		*field(t) = r.minutesOrZero(name)
	}}
}

func amount(name, others string, m *measure, most float64, field func(*timetable.Timetable) *float64) setting {
	return setting{column{name: name, names: vocabularyOf(others), measure: m}, func(r *reader, t *timetable.Timetable) {
		*field(t) = orZero(r.number(name, 0, most))
	}}
}

func price(name, others string, m *measure, field func(*timetable.Costs) *float64) setting {
	return amount(name, others, m, math.MaxInt32, func(t *timetable.Timetable) *float64 { return field(&t.Costs) })
}

// restOf gives the timetable a rest of its own to change.
func restOf(t *timetable.Timetable) *timetable.Rest {
	var rest timetable.Rest
	if t.Rules.Rest != nil {
		rest = *t.Rules.Rest
	}
	t.Rules.Rest = &rest
	return &rest
}

// setShifts takes one number as the most either way, and several as the very shifts.
func setShifts(r *reader, t *timetable.Timetable) {
	// Each further shift slows the solve, so a wide range gets so many steps each way.
	const mostSteps = 3
	r.row.Cells[0] = strings.TrimLeft(r.row.Cells[0], "±")
	shifts := r.shifts()
	if len(shifts) > 1 {
		t.Rules.Shifts = shifts
		return
	}
	t.Rules.Shifts = []timetable.Minutes{0}
	if len(shifts) == 0 {
		return
	}
	most, steps := math.Abs(float64(shifts[0])), 1.0
	if most == math.Trunc(most) {
		steps = min(most, mostSteps)
	}
	for step := 1.0; step <= steps; step++ {
		shift := timetable.Minutes(math.Round(most * step / steps))
		if step == steps {
			shift = timetable.Minutes(most)
		}
		t.Rules.Shifts = append(append([]timetable.Minutes{-shift}, t.Rules.Shifts...), shift)
	}
}

// settingNames finds the setting that a name means.
var settingNames = func() *kind {
	k := &kind{flag: settingsKind.flag}
	for _, s := range settings {
		k.columns = append(k.columns, s.column)
	}
	return k
}()

var (
	noLimitWords = vocabularyOf("none nolimit unlimited off")
	// groupWords may stand before a setting's name, as in "Cost of a bus" and "rules.max_lines".
	groupWords = []string{"", "cost of ", "costs.", "cost ", "rules."}
)

// readSettings changes those that the table names, and keeps the others.
func readSettings(u *update) error {
	seen := map[string]bool{}
	err := u.file.read(u.draft, &settingsKind, func(r *reader) {
		s, h := findSetting(r.needed("setting"), r.text("unit"))
		switch {
		case s == nil:
			r.fail("setting", "%.80q is no rule or cost. Those are %s", r.text("setting"), strings.Join(settingNames.columnNames(), ", "))
		case h.refusals[s.column.name] != "":
			r.fail("setting", "%.80q has a unit that is not known: write %s", h.headings[0].text, s.column.measure.advice)
		case seen[s.column.name]:
			r.fail("setting", "%.80q is listed twice", r.text("setting"))
		default:
			seen[s.column.name] = true
			r.asColumn(h, func(own *reader) { s.set(own, u.timetable) })
		}
	})
	if rest := u.timetable.Rules.Rest; rest != nil && rest.Every == 0 && seen["rest_every"] {
		u.timetable.Rules.Rest = nil
	}
	return err
}

func findSetting(name, unit string) (*setting, *header) {
	if unit == "" {
		name, unit, _ = strings.Cut(name, ", ")
	}
	for _, group := range groupWords {
		if len(name) < len(group) || !strings.EqualFold(name[:len(group)], group) {
			continue
		}
		title := name[len(group):]
		if unit != "" {
			title += " (" + unit + ")"
		}
		for k := range settings {
			// "Longest block" is a time or a distance, as its unit says.
			only := &kind{flag: settingsKind.flag, columns: settingNames.columns[k : k+1]}
			h := only.match([]heading{readHeading(title)}, nil, nil)
			_, isDistance := distances.named(h.headings[0].brackets)
			if len(h.columns) > 0 && (settings[k].column.name != "max_block_minutes" || !isDistance) {
				return &settings[k], h
			}
		}
	}
	return nil, nil
}

// asColumn reads the row's value as a table of one cell, under a header.
func (r *reader) asColumn(h *header, read func(*reader)) {
	value := r.needed("value")
	if noLimitWords.has(key(value)) {
		value = ""
	}
	own := &reader{draft: r.draft, section: &section{sheet: r.section.sheet, header: h, where: r.section.where}, row: sheet.Row{Line: r.row.Line, Cells: []string{value}}}
	read(own)
	for _, p := range own.problems {
		r.fail("value", "%s", p.Message)
	}
}
