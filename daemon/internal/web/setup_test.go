package web_test

import (
	"bytes"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

func wantJSON(t *testing.T, got any, want string) {
	t.Helper()
	if text := string(marshal(t, got)); text != want {
		t.Errorf("saved as\n%s, want\n%s", text, want)
	}
}

// pickFile answers the file chooser that a button of the set-up opens.
func (p *tab) pickFile(button, name string, content []byte) {
	p.t.Helper()
	if _, err := chromedp.Call(p.ctx, page.SetInterceptFileChooserDialog, page.SetInterceptFileChooserDialogParams{Enabled: true}); err != nil {
		p.t.Fatal(err)
	}
	p.click(button)
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#setup-file"), []string{tempFile(p.t, name, content)}))
}

func TestSetUpInForms(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-setup")
	p.click("#setup-add")
	p.press("south" + kb.Tab + "4" + kb.Tab + kb.Tab + "95, 3" + kb.Enter)
	p.sees("dialog .problem", "latitude")
	p.write("#new-coordinates", "45.39, -71.88")
	p.shoot("add-garage")
	p.press(kb.Enter)
	p.sees("#setup-table", "south")
	p.shoot("garages")
	p.click("#setup-deadheads")
	p.write("#setup-find", "hôpital")
	p.counts("#setup-table tbody tr", 4)
	p.write("#minutes-0", "11")
	p.write("#periods-0", "7:00-9:00 14")
	p.shoot("deadheads")
	p.click("#setup-lines")
	p.write("#depots-1", "south")
	p.click("#setup-layovers")
	p.click("#setup-add")
	p.choose("#new-line", "3")
	p.write("#new-minutes", "4"+kb.Enter)
	p.click("#tab-rules")
	p.write("#layover_share", "7")
	p.write("#cost-line_change", "2,5")
	p.save(2)

	saved := s.saved("town")
	wantJSON(t, saved.Depots[1], `{"id":"south","place":"south","capacity":4}`)
	wantJSON(t, saved.Places[3], `{"id":"south","lat":45.39,"lon":-71.88}`)
	wantJSON(t, saved.Deadheads[2], `{"from":"G","to":"B","minutes":11,"periods":[{"start":"07:00","end":"09:00","minutes":14}]}`)
	wantJSON(t, []any{saved.Rules.Lines, saved.Rules.Layovers, saved.Rules.LayoverShare, saved.Costs.LineChange},
		`[{"2":{"depots":["south"]}},[{"line":"3","minutes":4}],0.07,2.5]`)
	p.click("#view-board")
	p.sees("#chart", "Depot south")
}

func TestMovedPlaceHasItsDrivesEstimatedAnew(t *testing.T) {
	s, p := openTown(t)
	s.edit(`{"op":"put_deadhead","deadhead":{"from":"G","to":"A","minutes":10,"estimated":true}}`)
	p.at(2, 2)
	p.click("#view-setup")
	p.click("#setup-places")
	p.write("#lat-2", "45.5")
	p.save(3)
	if drives := s.saved("town").Deadheads; len(drives) != 5 || slices.ContainsFunc(drives, func(d timetable.Deadhead) bool { return d.Estimated }) {
		t.Errorf("the deadheads are %v, want the five that were given", drives)
	}
}

func TestTableThatUpdatesHasItsColumnsMapped(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-setup")
	p.pickFile("#setup-trips", "spring.csv", []byte("trip;line;from;to;Lähtö aika;arrive\nt1;1;A;B;6:10;6:50\n"))
	p.sees("#update-columns .scroll", "Lähtö aika")
	p.choose("#map-4", "depart")
	p.sees("dialog", "1 changed, 7 removed", "−1 bus")
	p.shoot("update-table")
	p.click("dialog .primary")
	p.at(2, 1)
	s.wantTrip("t1", `{"id":"t1","line":"1","from":"A","to":"B","depart":"06:10","arrive":"06:50"}`)
}

func TestOneNumberForShiftsIsEitherWay(t *testing.T) {
	testenv.HiGHS(t)
	s, p := openTown(t)
	p.click("#tab-rules")
	p.write("#shifts", "2")
	p.sees("#verdict", "No block changed")
	p.save(2)
	if got := s.saved("town").Rules.Shifts; !slices.Equal(got, []timetable.Minutes{-2, -1, 0, 1, 2}) {
		t.Errorf("the shifts are %v", got)
	}
}

func TestEveryRuleAndCostHasAnInput(t *testing.T) {
	_, p := openTown(t)
	p.click("#tab-rules")
	schema := read(t, "../../../api/timetable.schema.json")
	missing := eval[[]string](p, `(({rules, costs}) => [...Object.keys(rules.properties), ...Object.keys(costs.properties).map((name) => "cost-" + name)])((%s).$defs)
		.filter((name) => !document.querySelector("#rules [id^=" + name + "]"))`, schema)
	p.click("#view-setup")
	for _, name := range missing {
		p.sees("#setup-" + name)
	}
}

func TestUploadedTablesShowTheirDifferencesFirst(t *testing.T) {
	s, p := openTown(t)
	before := s.saved("town")
	p.click("#view-setup")
	for i, c := range []struct{ section, table, shows string }{
		{"depots", "id;lat;lon;capacity\nwest;45,41;-71,92;1\neast;45,41;-71,85;9\n", "Depots: 2 added, 1 removed"},
		{"deadheads", "from,to,minutes\nCentral,B,17\n", "Deadheads: 1 changed"},
		{"vehicle_types", "id,cost\nstandard,900\n", "Vehicle types: 1 added"},
		{"chargers", "id,place,kw\nfast,Central,300\nyard,east,80\n", "Chargers: 2 added"},
	} {
		p.click("#setup-" + c.section)
		p.pickFile("#setup-upload", c.section+".csv", []byte(c.table))
		p.sees("dialog", c.shows, "If you save")
		p.shoot("upload-" + c.section)
		p.click("dialog .primary")
		p.at(i+2, 2)
		p.lacks("dialog")
	}
	after := s.saved("town")
	for _, trips := range [][]timetable.Trip{before.Trips, after.Trips} {
		slices.SortFunc(trips, func(a, b timetable.Trip) int { return strings.Compare(a.ID, b.ID) })
	}
	drives := string(marshal(t, after.Deadheads))
	if !bytes.Equal(marshal(t, after.Trips), marshal(t, before.Trips)) || len(after.Depots) != 2 || len(after.VehicleTypes) != 1 || len(after.Chargers) != 2 ||
		!strings.Contains(drives, `{"from":"A","to":"B","minutes":17}`) || !strings.Contains(drives, `{"from":"B","to":"A","minutes":15}`) {
		t.Errorf("the town is now %s", marshal(t, after))
	}
	p.pickFile("#setup-upload", "wrong.csv", []byte("id,place,kw\nfast,Central,lots\n"))
	p.sees("dialog .problem", "wrong.csv cannot be used", "lots")
}

func TestRulesUploadAsTables(t *testing.T) {
	s, p := openTown(t)
	p.click("#tab-rules")
	p.pickFile("#rules-upload", "rules.csv", []byte("Setting;Value\nLeast layover, min;2,5\nA change of line;3\n"))
	p.sees("dialog", "Rules and costs: 2 changed", "Least layover, min\t0\t2.5", "If you save")
	p.shoot("upload-settings")
	p.click("dialog .primary")
	p.at(2, 2)
	p.click("#view-setup")
	p.click("#setup-layovers")
	p.pickFile("#setup-upload", "layovers.csv", []byte("line,terminal,minutes\n1,Central,3\n"))
	p.sees("dialog", "Layovers by line and terminal", "If you save")
	p.click("dialog .primary")
	p.at(3, 2)
	saved := s.saved("town")
	wantJSON(t, []any{saved.Rules.MinLayover, saved.Costs.LineChange, saved.Rules.Layovers}, `[2.5,3,[{"line":"1","place":"A","minutes":3}]]`)
}

func TestTransferIsAddedInAForm(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-setup")
	p.click("#setup-transfers")
	p.click("#setup-add")
	p.choose("#new-to-trip", "t2")
	p.write("#new-min", "2"+kb.Tab+"5"+kb.Tab+"9"+kb.Enter)
	p.sees("dialog .problem", "either a trip or a time")
	p.write("#new-from-time", "640")
	p.shoot("add-transfer")
	p.press(kb.Enter)
	p.sees("#setup-table", "06:40", "The 06:45 on line 1")
	p.save(2)
	wantJSON(t, s.saved("town").Transfers, `[{"id":"1","from":{"time":"06:40"},"to":{"trip":"t2"},"min":2,"ideal":5,"max":9}]`)
}

func TestNewFeedUpdatesATimetable(t *testing.T) {
	s := serve(t, daemon.Config{})
	s.call(http.MethodPut, "transit", "?date=20260307&min_layover=2&depot=north=A:4", testenv.Zip(t, feed))
	p := s.open("transit")
	p.at(1, 1)
	next := map[string]string{}
	for name, text := range feed {
		next[name] = strings.NewReplacer("09:35:00", "09:25:00", "Town Transit", "City Transit").Replace(text)
	}
	p.click("#view-setup")
	p.pickFile("#setup-trips", "april.zip", testenv.Zip(t, next))
	p.sees("dialog", "Trips: 1 changed", "09:35–10:05", "09:25–10:05", "+1 bus")
	p.holds("#update-date", "20260307")
	p.shoot("update")
	p.click("dialog .primary")
	p.at(2, 2)
	if saved := s.saved("transit"); saved.Rules.MinLayover != 2 || saved.Depots[0].ID != "north" {
		t.Errorf("the update lost the rules or the depots: %s", marshal(t, saved))
	}
}

func TestScenariosSideBySide(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-compare")
	p.sees("#comparison", "no other timetable")
	s.call(http.MethodPost, "plan b", "/copy?from=town", nil)
	s.call(http.MethodPost, "plan b", "/edits", []byte(`{"changes":[{"op":"retime_trips","select":{"trips":["t2"]},"by":-15},
		{"op":"delete_trip","id":"v2"},{"op":"set_rules","rules":{"min_layover":2}}]}`))
	p.click("#view-board")
	p.click("#view-compare")
	p.sees("#comparison", "Buses\t2\t3\t+1", "Least layover, min\t0\t2", "Trips: 1 changed, 1 removed", "06:45–07:25\t06:30–07:10")
	p.sees("#differing-blocks", "in plan b")
	p.shoot("compare")
}
