package web_test

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/reblock/reblock/daemon"
	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

// harbour is the manual's feed, as a zip.
func harbour(t *testing.T) []byte {
	t.Helper()
	paths, err := filepath.Glob("../../../docs/harbour/*.txt")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	for _, path := range paths {
		files[filepath.Base(path)] = string(read(t, path))
	}
	return testenv.Zip(t, files)
}

func openHarbour(t *testing.T) (*server, *tab) {
	t.Helper()
	s := serve(t, daemon.Config{RepublishSaving: 1e9})
	s.call(http.MethodPut, "harbour", "?min_layover=3", harbour(t))
	p := s.open("harbour")
	p.sees("#state", "Revision 1 · live")
	return s, p
}

func (s *server) schedule(id string) *timetable.Schedule {
	s.t.Helper()
	schedule, err := timetable.ParseSchedule(s.call(http.MethodGet, id, "/schedule?settled=true", nil))
	if err != nil {
		s.t.Fatal(err)
	}
	return schedule
}

// departures are those of a line of the harbour in one direction, in order.
func (s *server) departures(line, direction string) (times []timetable.Time) {
	s.t.Helper()
	for _, trip := range s.saved("harbour").Trips {
		if trip.Line == line && trip.Direction == direction {
			times = append(times, trip.Depart)
		}
	}
	slices.Sort(times)
	return times
}

func (s *server) blockOf(id, trip string) string {
	s.t.Helper()
	for _, run := range s.schedule(id).Runs() {
		if slices.ContainsFunc(run.Trips, func(v timetable.Visit) bool { return v.Trip == trip }) {
			return run.ID
		}
	}
	return ""
}

// save waits for the preview, as a scheduler would, and then for the revision's blocks.
func (p *tab) save(revision int) {
	p.t.Helper()
	p.sees("#verdict .effect", "If you save")
	p.click("#save")
	p.lacks("#savebar")
	p.sees("#state", fmt.Sprintf("Revision %d · live", revision))
}

// mouse sends an event of the left button, which is held unless the event releases it.
func (p *tab) mouse(event input.DispatchMouseEventType, at box, modifiers chromedp.Modifier) {
	p.t.Helper()
	params := input.DispatchMouseEventParams{Type: event, X: at.X, Y: at.Y, Button: "left", Buttons: 1, ClickCount: 1, Modifiers: int64(modifiers)}
	if event == "mouseReleased" {
		params.Buttons = 0
	}
	if _, err := chromedp.Call(p.ctx, input.DispatchMouseEvent, params); err != nil {
		p.t.Fatal(err)
	}
}

func TestLineIsMovedAndUndoneToTheSameBlocks(t *testing.T) {
	s, p := openHarbour(t)
	before, times, others := s.schedule("harbour"), s.departures("2", "0"), s.departures("1", "0")
	p.click("#view-lines")
	p.choose("#lines-line", "2")
	p.click("#select-all")
	p.write("#bulk-move", "3"+kb.Enter)
	p.sees("#drafted", "trips of line 2: move +3 min")
	p.sees("#verdict .effect")
	p.shoot("line-moved")
	p.save(2)
	for i, time := range s.departures("2", "0") {
		if time != times[i].Add(3) || !slices.Equal(s.departures("1", "0"), others) {
			t.Fatalf("the %s of line 2 now leaves at %s, or line 1 has moved", times[i], time)
		}
	}
	p.sees("#outcome", "Retimed trips of line 2")
	p.press("z", kb.ModifierCtrl)
	p.sees("#state", "Revision 3 · live")
	if after := s.schedule("harbour"); !bytes.Equal(marshal(t, after.Blocks), marshal(t, before.Blocks)) {
		t.Errorf("the blocks were\n%v\nand after the undo are\n%v", before.Runs(), after.Runs())
	}
}

func TestPeakHeadwayIsChanged(t *testing.T) {
	s, p := openHarbour(t)
	before := s.departures("1", "0")
	first, last := before[1], before[4]
	p.click("#view-lines")
	p.sees("#trips thead", "Market")
	p.write("#period-start", first.String()+kb.Tab+last.String()+kb.Enter)
	p.write("#bulk-headway", "10"+kb.Enter)
	p.sees("#verdict .effect", "bus")
	p.shoot("headway")
	p.save(2)
	want := slices.Clone(before[:1])
	for time := first; time <= last; time = time.Add(10) {
		want = append(want, time)
	}
	if got := s.departures("1", "0"); !slices.Equal(got, append(want, before[5:]...)) {
		t.Errorf("the departures were %v, and are %v", before, got)
	}
	// The added trips have the stops of those that they were copied from.
	p.until(`[...document.querySelectorAll("#trips td")].every((cell) => cell.innerText !== "–")`)
}

func TestTimetableByKeyboardAndFromASpreadsheet(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-lines")
	p.click(`#trips [data-trip="t1"] .end`)
	p.press(kb.ArrowDown, kb.ModifierShift)
	p.press(kb.ArrowLeft, kb.ModifierShift)
	p.press(kb.Enter + kb.Tab + kb.Tab + "2" + kb.Enter)
	p.sees("#drafted", "2 trips of line 1: move −1 min, running time +2 min")
	p.save(2)
	s.wantTrip("t3", `{"id":"t3","line":"1","from":"A","to":"B","depart":"07:29","arrive":"08:11"}`)

	p.press(kb.Escape)
	p.click("#paste")
	paste := func(rows string) {
		eval[any](p, `document.querySelector("#paste-rows").value = %q`, rows)
		p.click("dialog .primary")
	}
	paste("9:00\t9:61")
	p.sees("dialog .problem", "Row 1: “9:61” is not a time")
	p.shoot("paste")
	paste("Leaves\tMarket\tArrives\r\n10:00 AM\t10:20 AM\t10:45 AM\r\n11:50 PM\t\t12:20 AM\r\n")
	p.save(3)
	s.wantTrip("new-1", `{"id":"new-1","line":"1","from":"A","to":"B","depart":"10:00","arrive":"10:45","copy_of":"t3"}`)
	s.wantTrip("new-2", `{"id":"new-2","line":"1","from":"A","to":"B","depart":"23:50","arrive":"24:20","copy_of":"t3"}`)
	p.press(kb.Delete)
	p.save(4)
	s.wantTrip("new-2", "")
}

func TestSeveralTripsAreDraggedInTheChart(t *testing.T) {
	s, p := openTown(t)
	p.click(trip("v1"))
	second := p.centre(trip("v2"))
	p.mouse("mousePressed", second, kb.ModifierCtrl)
	p.mouse("mouseReleased", second, kb.ModifierCtrl)
	p.sees("#details", "2 trips of line 3")
	p.do(chromedp.DragAndDropXY(second.X, second.Y, second.X+second.Width/2, second.Y))
	p.save(2)
	s.wantTrip("v1", `{"id":"v1","line":"3","from":"A","to":"B","depart":"12:20","arrive":"13:00"}`)

	from, to := p.centre(trip("t4")), p.centre(trip("t3"))
	p.do(chromedp.DragAndDropXY(from.X+from.Width*1.5, from.Y-5, to.X, to.Y+3))
	p.sees("#details", "2 trips of line 1")
}

// dragTo holds a trip over a block's row, a little to the right, and returns where.
func (p *tab) dragTo(id, block string, modifiers chromedp.Modifier) box {
	p.t.Helper()
	from, row := p.centre(trip(id)), p.centre(fmt.Sprintf("#chart [data-block=%q] .label", block))
	to := box{X: from.X + 40, Y: row.Y}
	p.mouse("mousePressed", from, 0)
	p.mouse("mouseMoved", to, modifiers)
	return to
}

func TestTailIsDraggedToAnotherBlock(t *testing.T) {
	s, p := openTown(t)
	other := s.blockOf("town", "u1")
	at := p.dragTo("t4", other, kb.ModifierShift)
	p.sees("#tooltip", "Fits block "+other)
	p.mouse("mouseReleased", at, kb.ModifierShift)
	p.sees("#drafted", "the 08:15 on line 1 and the trips after it")
	p.click("#discard")

	if s.blockOf("town", "v1") == other {
		other = s.blockOf("town", "t1")
	}
	p.mouse("mouseReleased", p.dragTo("v1", other, kb.ModifierShift), kb.ModifierShift)
	p.save(2)
	if locks := s.saved("town").Locks; len(locks) != 1 || locks[0].ID != other || locks[0].Trips[len(locks[0].Trips)-1].Trip != "v2" {
		t.Errorf("the locks are %v, want block %s to end with v1 and v2", locks, other)
	}
}

func TestRowsAreCopiedAndPastedOverOthers(t *testing.T) {
	s, p := openTown(t)
	p.click("#view-lines")
	p.click("#all-0")
	const clipboard = `(data => (data.setData("text/plain", %q), document.dispatchEvent(new ClipboardEvent(%q, {clipboardData: data})), data.getData("text/plain")))(new DataTransfer())`
	if copied := eval[string](p, clipboard, "", "copy"); copied != "06:00\t06:40\n07:30\t08:10\n" {
		t.Errorf("the clipboard has %q", copied)
	}
	eval[string](p, clipboard, "555\n", "paste")
	p.click("dialog .primary")
	p.save(2)
	s.wantTrip("t1", `{"id":"t1","line":"1","from":"A","to":"B","depart":"05:55","arrive":"06:35"}`)
	s.wantTrip("t3", "")
}

func TestTripIsMovedToAnotherBlock(t *testing.T) {
	s, p := openTown(t)
	// Trips t1 and u1 overlap, so whichever blocks are chosen they are in two.
	other := s.blockOf("town", "u1")
	at := p.dragTo("t1", other, 0)
	p.sees("#tooltip", "Does not fit block "+other, "The 06:20 on line 2 leaves 35 min too soon after the 06:00 on line 1")
	p.shoot("move-refused")
	p.mouse("mouseReleased", at, 0)
	p.sees("#banner", "Not moved")
	p.lacks("#savebar")

	if s.blockOf("town", "v2") == other {
		other = s.blockOf("town", "t1")
	}
	at = p.dragTo("v2", other, 0)
	p.sees("#tooltip", "Fits block "+other)
	p.shoot("move")
	p.mouse("mouseReleased", at, 0)
	p.sees("#drafted", "move the 13:00 on line 3 to block "+other)
	p.save(2)
	s.wantTrip("v2", `{"id":"v2","line":"3","from":"A","to":"B","depart":"13:00","arrive":"13:40"}`)
	if got := s.blockOf("town", "v2"); got != other {
		t.Errorf("the trip is in block %s, want %s", got, other)
	}

	// By keyboard, it goes back with the rest of its block.
	p.click("#move-tail")
	p.sees("#move-block")
	p.press(kb.Tab + kb.Enter)
	p.save(3)
	if s.blockOf("town", "v2") == other {
		t.Errorf("the trip is still in block %s", other)
	}
}

func TestLinksAreForbiddenAndRequired(t *testing.T) {
	s, p := openTown(t)
	p.click(trip("t1"))
	p.sees("#details", "Then the 06:45 on line 1")
	p.choose("#link-after-0", "forbidden")
	p.sees("#drafted", "forbid the link from the 06:00 on line 1 to the 06:45 on line 1")
	p.shoot("link")
	p.save(2)
	if s.blockOf("town", "t1") == s.blockOf("town", "t2") {
		t.Error("the two trips still share a block")
	}
	p.choose("#details .link-rule:last-of-type select", "")
	p.save(3)
	p.choose("#link-other", "u2")
	p.click("#link-require")
	p.save(4)
	if got := s.saved("town").Connections; !slices.Equal(got, []timetable.Connection{{From: "t1", To: "u2", Rule: timetable.Required}}) {
		t.Errorf("the connections are %v", got)
	}
}

func TestSuggestionIsAppliedAndSavesABus(t *testing.T) {
	s, p := openTown(t)
	s.edit(`{"op":"put_trip","trip":{"id":"u2","line":"2","from":"B","to":"A","depart":"06:58","arrive":"07:38"}}`)
	p.at(2, 3)
	p.click("#show-why")
	p.sees("#why", "Why 3 buses?", "No bus can serve two of these 3 trips", "06:58 from Hôpital", "2 min later")
	p.lacks("#why-busy")
	p.click("#proof summary")
	p.click("#show-proof")
	p.counts("#chart .picked", 3)
	p.shoot("why")
	p.click("#apply-0")
	p.at(3, 2)
	p.sees("#outcome", "−1 bus")
	p.sees("#why", "Why 2 buses?")
}

func (p *tab) printedPages() int {
	p.t.Helper()
	p.until(`!document.querySelector("#print").disabled`)
	printed, err := chromedp.Call(p.ctx, page.PrintToPDF, page.PrintToPDFParams{})
	if err != nil {
		p.t.Fatal(err)
	}
	if *screenshots != "" {
		_ = os.WriteFile(filepath.Join(*screenshots, "sheets.pdf"), printed.Data, 0o644)
	}
	return len(regexp.MustCompile(`/Type /Page\b`).FindAll(printed.Data, -1))
}

func TestBlockSheetsPrintAPageEach(t *testing.T) {
	s, p := openHarbour(t)
	blocks := s.schedule("harbour").Blocks
	p.click(fmt.Sprintf("#chart [data-block=%q] .label", blocks[1].ID))
	p.click("#block-sheet")
	p.sees("#pages", "Block "+blocks[1].ID, "Pull-out", blocks[1].Legs[1].Depart.String())
	if n := p.printedPages(); n != 1 {
		t.Errorf("one block's sheet has %d pages", n)
	}
	p.choose("#sheet-block", "")
	p.shoot("sheets")
	if n := p.printedPages(); n != len(blocks) {
		t.Errorf("the sheets of %d blocks have %d pages", len(blocks), n)
	}
	if !strings.Contains(p.download("sheets", "harbour-sheets.html"), "Block "+blocks[0].ID) {
		t.Error("the download lacks the first block")
	}
}

func TestShuttleOfManyTripsStillPrintsOnOnePage(t *testing.T) {
	s := serve(t, daemon.Config{})
	table, places := "line,from,to,depart,arrive\n", []string{"Main Terminal", "Economy Parking"}
	for k := range 150 {
		depart := timetable.Time(5*3600 + k*6*60)
		table += fmt.Sprintf("Sky,%s,%s,%s,%s\n", places[k%2], places[1-k%2], depart, depart.Add(6))
	}
	s.call(http.MethodPut, "shuttle", "", []byte(table))
	p := s.open("shuttle")
	p.at(1, 1)
	p.sees("#details", `"Economy Parking": give them under Set-up`)
	p.click("#view-sheets")
	p.sees("#pages", "150 trips")
	p.shoot("sheet-longest")
	if n := p.printedPages(); n != 1 {
		t.Errorf("the sheet has %d pages", n)
	}
}
