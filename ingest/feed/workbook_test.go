package feed_test

import (
	"encoding/csv"
	"fmt"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/testenv"
)

// testSheet is a sheet whose cells are given as CSV.
type testSheet struct {
	name, text   string
	hidden       bool
	hiddenRows   []int
	hiddenColumn int // from 1
	merges       []string
}

func rowsOf(t *testing.T, text string) (rows [][]string) {
	t.Helper()
	for line := range strings.Lines(text) {
		r := csv.NewReader(strings.NewReader(line))
		if strings.Contains(text, ";") {
			r.Comma = ';'
		}
		row, _ := r.Read() // a blank line gives no cells
		rows = append(rows, row)
	}
	return rows
}

func (s testSheet) xml(t *testing.T) string {
	var b strings.Builder
	b.WriteString(`<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">`)
	if s.hiddenColumn > 0 {
		fmt.Fprintf(&b, `<cols><col min="%d" max="%[1]d" width="9" hidden="1"/></cols>`, s.hiddenColumn)
	}
	b.WriteString("<sheetData>")
	for i, row := range rowsOf(t, s.text) {
		fmt.Fprintf(&b, `<row r="%d" hidden="%t">`, i+1, slices.Contains(s.hiddenRows, i+1))
		for _, cell := range row {
			fmt.Fprintf(&b, `<c t="inlineStr"><is><t>%s</t></is></c>`, html.EscapeString(cell))
		}
		b.WriteString("</row>")
	}
	b.WriteString("</sheetData><mergeCells>")
	for _, merge := range s.merges {
		fmt.Fprintf(&b, `<mergeCell ref="%s"/>`, merge)
	}
	return b.String() + "</mergeCells></worksheet>"
}

// xlsxOf makes a workbook that LibreOffice opens too.
func xlsxOf(t *testing.T, sheets ...testSheet) []byte {
	t.Helper()
	const schemas, relation = "http://schemas.openxmlformats.org/", "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	links := func(list string) string {
		return `<Relationships xmlns="` + schemas + `package/2006/relationships">` + list + `</Relationships>`
	}
	files := map[string]string{
		"_rels/.rels": links(`<Relationship Id="b" Type="` + relation + `/officeDocument" Target="xl/workbook.xml"/>`),
		"[Content_Types].xml": `<Types xmlns="` + schemas + `package/2006/content-types"><Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>` +
			`<Override PartName="/xl/workbook.xml" ContentType="application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"/></Types>`,
	}
	var entries, targets string
	for i, s := range sheets {
		state := map[bool]string{false: "visible", true: "hidden"}[s.hidden]
		entries += fmt.Sprintf(`<sheet name="%s" sheetId="%d" state="%s" r:id="s%[2]d"/>`, s.name, i+1, state)
		targets += fmt.Sprintf(`<Relationship Id="s%d" Type="%s/worksheet" Target="s%[1]d.xml"/>`, i+1, relation)
		files[fmt.Sprintf("xl/s%d.xml", i+1)] = s.xml(t)
	}
	files["xl/workbook.xml"] = `<workbook xmlns="` + schemas + `spreadsheetml/2006/main" xmlns:r="` + relation + `"><sheets>` + entries + `</sheets></workbook>`
	files["xl/_rels/workbook.xml.rels"] = links(targets)
	return testenv.Zip(t, files)
}

type workbookCase struct {
	sheets []testSheet
	want   tableCase
}

const hiddenTrips = "id,from,to,depart,arrive\na,Quay,Hill,6:00,6:30\nb,Hill,Quay,7:00,7:30\n"

var workbookCases = map[string]workbookCase{
	"merged headings and lines": {
		[]testSheet{{
			name: "Plan", merges: []string{"A1:F1", "A2:A3", "B2:B3", "C2:D2", "E2:F2", "B4:B5"},
			text: "Harbour buses,,,,,\nTrip,Line,Start,,End,\n,,Place,Time,Place,Time\na,4,Quay,6:00,Hill,6:30\nb,,Hill,7:00,Quay,7:30\n",
		}},
		tableCase{"trips": "a 4 Quay 06:00 Hill 06:30\nb 4 Hill 07:00 Quay 07:30\n", "warnings": `row 1 is passed over, since it holds no trips: "Harbour buses"` + "\n!no line"},
	},
	"a merged stop over its arrival and departure": {
		[]testSheet{{name: "Route 9", merges: []string{"B1:C1"}, text: "Quay,Market,,Hill\ndep,arr,dep,arr\n6:00,6:10,6:12,6:30\n"}},
		tableCase{"trips": "9 Quay 06:00 9 Quay 06:00 Hill 06:30\n", "warnings": `"Route 9": line "9"` + "\n!passed over"},
	},
	"hidden rows and sheets": {
		[]testSheet{{name: "Plan", text: hiddenTrips, hiddenRows: []int{3}}, {name: "Old", text: hiddenTrips, hidden: true}},
		tableCase{"trips": "a  Quay 06:00 Hill 06:30\nb  Hill 07:00 Quay 07:30\n", "warnings": "sheet \"Plan\" row 3 is hidden, and is read all the same\nthe hidden sheet \"Old\" is not read"},
	},
	"hidden rows left out": {
		[]testSheet{{name: "Plan", text: hiddenTrips, hiddenRows: []int{3}}},
		tableCase{"options": `{"SkipHidden": true}`, "trips": "a  Quay 06:00 Hill 06:30\n", "warnings": "row 3 is hidden, and is left out"},
	},
	"a hidden trip of a grid left out": {
		[]testSheet{{name: "Plan", text: "Stop,t1,t2\nQuay,6:00,7:00\nHill,6:30,7:30\n", hiddenColumn: 2}},
		tableCase{"options": `{"SkipHidden": true}`, "trips": "t2  Quay 07:00 Hill 07:30\n", "warnings": "column B is hidden, and is left out"},
	},
	"a sheet for each line, direction and day": {
		[]testSheet{
			{name: "Read me", text: "Ask the depot\n"},
			{name: "5 Mon-Fri outbound", text: "Quay,6:00\nHill,6:30\n"},
			{name: "5 Mon-Fri inbound", text: "Hill,6:40\nQuay,7:10\n"},
			{name: "5 Sat", text: "Quay,6:00\nHill,6:30\n"},
			{name: "Express", text: "from,to,depart,arrive\nQuay,Zoo,6:05,6:50\n"},
		},
		tableCase{
			"trips":    "5 Quay 06:00 5 Quay 06:00 Hill 06:30\nExpress Quay 06:05 Express Quay 06:05 Zoo 06:50\n5 Hill 06:40 5 Hill 06:40 Quay 07:10\n",
			"warnings": "Left out: \"Saturday\" (1 trip)\nthese sheets hold no trips, and are passed over: \"Read me\"",
		},
	},
	"versions of one timetable, read together on purpose": {
		[]testSheet{{name: "Early", text: "Quay,6:00,8:00\nHill,6:30,8:30\n"}, {name: "Extra", text: "Quay,7:00\nHill,7:30\n"}},
		tableCase{"options": `{"Sheet": "early,extra"}`, "warnings": "the trips come from 2 sheets"},
	},
	"running times on a sheet of their own": {
		[]testSheet{
			{name: "Departures", text: "id,from,to,depart\na,Quay,Hill,6:00\n"},
			{name: "Running times", text: "from,to,minutes,start,end\nQuay,Hill,25,5:00,9:00\n"},
		},
		tableCase{"trips": "a  Quay 06:00 Hill 06:25\n", "warnings": "the arrivals come from the running times in the workbook"},
	},
}

func TestWorkbooks(t *testing.T) {
	for name, c := range workbookCases {
		t.Run(name, func(t *testing.T) {
			wantWarnings(t, c.want.checkTrips(t, xlsxOf(t, c.sheets...)), c.want["warnings"])
		})
	}
}

func TestNoSheetWithTimesIsPassedOver(t *testing.T) {
	_, err := feed.Read(feed.File{Data: xlsxOf(t,
		testSheet{name: "North", text: hiddenTrips},
		testSheet{name: "South", text: "Mistä,Mihin,Lähtö,Tulo\n" + strings.Repeat("Quay,Zoo,6:00,6:30\n", 3)},
	)}, feed.Options{})
	wantError(t, err, `the sheet "South" holds times, but cannot be read`)
}

// LibreOffice writes the cases again as ods and as xlsx. From CSV, it makes numbers and times of the cells.
func TestWorkbooksAsLibreOfficeSavesThem(t *testing.T) {
	testenv.Long(t)
	office, folder := testenv.Program(t, "soffice"), t.TempDir()
	cases := map[string]tableCase{}
	add := func(c tableCase, extension string, data []byte) {
		name := fmt.Sprint("case", len(cases))
		cases[name] = c
		if err := os.WriteFile(filepath.Join(folder, name+extension), data, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	for _, c := range workbookCases {
		add(c.want, ".xlsx", xlsxOf(t, c.sheets...))
	}
	all := tableCases(t)
	for _, name := range []string{"a 12-hour clock that says nothing", "past midnight", "stops across, with short workings", "a vehicle's plan", "lengths too long for km"} {
		add(tableCase{"trips": all[name]["trips"]}, ".csv", []byte(all[name]["table"]))
	}
	for _, format := range []string{"ods", "xlsx"} {
		for extension, filter := range map[string]string{".xlsx": "Calc MS Excel 2007 XML", ".csv": "Text - txt - csv (StarCalc):44,34,76,1,,1033,false,true"} {
			inputs, _ := filepath.Glob(filepath.Join(folder, "*"+extension))
			args := []string{"-env:UserInstallation=file://" + folder + "/profile", "--headless", "--infilter=" + filter, "--convert-to", format, "--outdir", folder + "/saved"}
			if out, err := exec.CommandContext(t.Context(), office, append(args, inputs...)...).CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
		}
		for name, c := range cases {
			data, err := os.ReadFile(filepath.Join(folder, "saved", name+"."+format))
			if err != nil {
				t.Fatal(err)
			}
			wantWarnings(t, c.checkTrips(t, data), c["warnings"])
		}
	}
}

func TestWorkbooksPastTheLimits(t *testing.T) {
	ods := func(rows string) []byte {
		return testenv.Zip(t, map[string]string{"mimetype": "", "content.xml": "<document><spreadsheet><table name='a'>" + rows + "</table></spreadsheet></document>"})
	}
	const cell = "<table-cell value-type='string' number-columns-repeated='%d'><p>x</p></table-cell>"
	for want, data := range map[string][]byte{
		"more cells than the limit":             ods("<table-row number-rows-repeated='1000000'>" + fmt.Sprintf(cell, 1000) + "</table-row>"),
		"wider than the limit of 16384 columns": ods("<table-row>" + fmt.Sprintf(cell, 1_000_000_000) + "</table-row>"),
		"is no spreadsheet":                     testenv.Zip(t, map[string]string{"mimetype": "", "content.xml": "<document><text/></document>"}),
		"the workbook is damaged":               testenv.Zip(t, map[string]string{"mimetype": "", "content.xml": "<document><spreadsheet>"}),
		"more trips than the limit":             []byte("from,to,depart,arrive\n" + strings.Repeat("A,B,6:00,6:30\n", 300_000)),
	} {
		_, err := feed.Read(feed.File{Data: data}, feed.Options{})
		wantError(t, err, want)
	}
}

func TestValueOutsideACell(t *testing.T) {
	_, err := feed.Read(feed.File{Data: testenv.Zip(t, map[string]string{
		"xl/workbook.xml":            `<workbook><sheets><sheet name="Plan" id="s"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="s" Target="s.xml"/></Relationships>`,
		"xl/s.xml":                   `<worksheet><row><v>1</v></c></row></worksheet>`,
	})}, feed.Options{})
	wantError(t, err, "the workbook is damaged: xl/s.xml: row 1 has a value outside its cells")
}
