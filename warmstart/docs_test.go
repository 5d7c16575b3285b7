package warmstart

import (
	"fmt"
	"os"
	"regexp"
	"testing"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/timetable"
)

// TestWorkedExamples solves each example of the manual, after an edit and from nothing.
func TestWorkedExamples(t *testing.T) {
	testenv.HiGHS(t)
	page, err := os.ReadFile("../docs/rules.md")
	if err != nil {
		t.Fatal(err)
	}
	examples := regexp.MustCompile("(?s)```json\n(.*?)```\n\n(Vehicles: \\d+\\. Objective: [\\d.]+\\.)").FindAllSubmatch(page, -1)
	if len(examples) < 18 {
		t.Fatalf("found only %d examples", len(examples))
	}
	base, err := timetable.Parse(examples[0][1])
	if err != nil {
		t.Fatal(err)
	}
	for k, example := range examples {
		warm := open(t, base)
		if k > 0 {
			edit, err := timetable.ParseEdit(fmt.Appendf(nil, `{"changes": %s}`, example[1]))
			if err != nil {
				t.Fatal(err)
			}
			warm.save(edit.Changes...)
		}
		for _, s := range []*timetable.Schedule{warm.published, open(t, warm.timetable).published} {
			if got := fmt.Sprintf("Vehicles: %d. Objective: %v.", s.Vehicles, s.Objective); got != string(example[2]) {
				t.Errorf("%sgives %q, and the page says %q", example[1], got, example[2])
			}
		}
	}
}
