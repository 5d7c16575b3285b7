package export_test

import (
	"bytes"
	"encoding/csv"
	"encoding/xml"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/reblock/reblock/publish/export"
	"github.com/reblock/reblock/timetable"
)

func awkward(t *testing.T, format export.Format) ([]byte, *timetable.Schedule) {
	t.Helper()
	tt := imported(t, smallFeed(), "20270104")
	tt.Rules.Shifts = []timetable.Minutes{-2}
	tt.Places[0].Name = "Café;@SUM(1)"
	tt.Trips[0].ID, tt.Trips[0].Line = "=1+1", "<script>&\x01"
	s := firstFit(t, tt, rand.New(rand.NewPCG(1, 1)))
	out, _ := write(t, export.Request{Format: format, Timetable: tt, Schedule: s})
	return out, s
}

func TestCSVHoldsNoFormula(t *testing.T) {
	out, s := awkward(t, export.CSV)
	text, marked := strings.CutPrefix(string(out), "\uFEFF")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked {
		t.Fatal(marked, err)
	}
	want := []string{"B1", "depot", "", "trip", "'=1+1", "<script>&\x01", "", "A", "Café;'@SUM(1)", "B", "Hill", "'-00:02", "00:18", "-2"}
	if !slices.Equal(rows[2][:len(want)], want) {
		t.Errorf("got %q", rows[2])
	}
	checkImportsAgain(t, out, "", s)
}

func TestSVGShowsTextAsText(t *testing.T) {
	out, s := awkward(t, export.SVG)
	d, texts := xml.NewDecoder(bytes.NewReader(out)), ""
	for {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts += string(text)
		}
	}
	for _, want := range []string{"Trip =1+1, line <script>&", "moved -2 min", s.Blocks[len(s.Blocks)-1].ID} {
		if !strings.Contains(texts, want) {
			t.Errorf("want %q in %s", want, texts)
		}
	}
}
