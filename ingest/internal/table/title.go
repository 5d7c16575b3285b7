package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/reblock/reblock/ingest/internal/sheet"
)

// title is what a sheet's name, or a row above some trips, says of them.
type title struct {
	line, direction string
	// days is a label that [parseDays] reads.
	days string
	// half is "am" or "pm".
	half string
}

// publicHolidays is a label that names no weekday, and so is a day of its own.
const publicHolidays = "holidays"

// longestHolidayTitle, in words, is that of "Public holiday service".
const longestHolidayTitle = 3

var (
	namedLine = pattern(`(?:^|[^\pL])(?i:line|route|rte|service|bus|linie|ligne|lijn|l[ií]nea|linha|linje)[\s_.-]*(?i:no\.?|nr\.?|n°|#|:)?\s*` +
		`(\pL{0,3}\d{1,4}\pL{0,2}|\b\p{Lu}{1,2})(?:$|[^\pL\d])`)
	colourLine  = pattern(`^(\pL+) (?i:line|route)\b`)
	leadingLine = pattern(`^(\p{Lu}{0,2}\d{1,3}\pL?)(?:$|[\s_:-])`)

	directionWords = vocabularyOf("outbound inbound outward inward northbound southbound eastbound westbound clockwise anticlockwise counterclockwise",
		"hin hinfahrt ruck ruckfahrt aller retour heen terug ida vuelta volta andata ritorno")
	publicHolidayWords = vocabularyOf("holiday holidays feiertag feiertage feestdagen feries festivos feriados festivi")
	// A footnote names days too, but says nothing of the rows below it.
	footnoteWords = vocabularyOf("no not note notes kein keine nicht geen niet pas")
	// negations make a footnote wherever they stand.
	negations = vocabularyOf("no not")
)

func sheetTitle(name string) title { return readTitle(name, true) }

// readTitle reads a text such as "Route 5 Saturday". Only a text that stands
// alone may give its line as a bare number.
func readTitle(text string, alone bool) (t title) {
	all := words(text)
	if len(all) == 0 || strings.Contains(text, "=") || strings.ContainsAny(text[:1], "*+") || footnoteWords.has(all[0]) {
		return t
	}
	patterns := []func() *regexp.Regexp{namedLine}
	if alone && !isTime(text) {
		patterns = append(patterns, colourLine, leadingLine)
	}
	rest := text
	for _, p := range patterns {
		match := p().FindStringSubmatch(text)
		if match != nil && t.line == "" && parseDays(match[1], false).isZero() && key(match[1]) != "bus" {
			t.line, rest = match[1], strings.Replace(text, match[0], " ", 1)
		}
	}
	if i := slices.IndexFunc(all, directionWords.has); i >= 0 {
		t.direction = all[i]
	}
	restWords := slices.DeleteFunc(words(rest), directionWords.has)
	t.half = halfOf(strings.Join(restWords, ""))
	if t.half != "" {
		return t
	}
	days := parseDays(rest, true)
	if !days.isZero() && !slices.ContainsFunc(restWords, negations.has) {
		t.days = days.String()
	} else if slices.ContainsFunc(restWords, publicHolidayWords.has) && len(restWords) <= longestHolidayTitle {
		t.days = publicHolidays
	}
	return t
}

// halfOf is "am" or "pm" for a text that says just that, and else empty.
func halfOf(text string) string {
	u, _ := clocks.named(text)
	if u.is("am") || u.is("pm") {
		return u.names[0]
	}
	return ""
}

// over returns what holds once t follows an earlier title.
func (t title) over(earlier title) title {
	if t == (title{}) {
		return earlier
	}
	if t.line != "" && t.line != earlier.line && earlier.line != "" {
		earlier.direction = ""
	}
	return title{cmp.Or(t.line, earlier.line), cmp.Or(t.direction, earlier.direction), cmp.Or(t.days, earlier.days), t.half}
}

func (t title) String() string {
	var parts []string
	if t.line != "" {
		parts = append(parts, fmt.Sprintf("line %.40q", t.line))
	}
	for _, part := range []string{t.direction, t.days, strings.ToUpper(t.half)} {
		if part != "" {
			parts = append(parts, part)
		}
	}
	return strings.Join(parts, ", ")
}

// readTitle takes in a row that holds no data, and notes what became of it.
// The header is nil in a grid.
func (b *book) readTitle(s *sheet.Sheet, row sheet.Row, earlier title, h *header) title {
	var t title
	name := tripKind.name
	if h != nil {
		name = h.kind.name
	}
	if name == tripKind.name && !hasTime(row) {
		t = readTitle(joined(row), len(values(row)) == 1)
	}
	if t == (title{}) {
		b.draft.Remark("rows that hold no "+name+" are passed over", "%s%d is passed over, since it holds no %s: %.60q", b.where(s), row.Line, name, joined(row))
	} else {
		b.draft.Remark("titles hold for the trips below them", "%s%d: %.60q is read as a title for the trips below it: %s", b.where(s), row.Line, joined(row), t)
	}
	return t.over(earlier)
}
