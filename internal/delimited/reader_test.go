package delimited

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
)

// The text is several buffers long, so rows and line ends lie across their edges.
func TestAgreesWithEncodingCSV(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", ",", `"`, " ", "\n", ";", "long text"}
	var text []byte
	for len(text) < 3*maxRow {
		row := []string{"id"}
		for range random.IntN(5) {
			cell := ""
			for range random.IntN(4) {
				cell += pieces[random.IntN(len(pieces))]
			}
			row = append(row, cell)
		}
		if text = AppendRow(text, row); random.IntN(2) == 0 {
			text = append(text[:len(text)-1], "\r\n"...)
		}
	}
	twin := csv.NewReader(strings.NewReader(string(text)))
	twin.FieldsPerRecord = -1
	r := NewReader(iotest.HalfReader(strings.NewReader(string(text))))
	for r.Next() {
		want, err := twin.Read()
		if err != nil {
			t.Fatal(err)
		}
		if line, _ := twin.FieldPos(0); !slices.Equal(r.Cells, want) || r.Line != line {
			t.Fatalf("got %q on line %d, want %q on line %d", r.Cells, r.Line, want, line)
		}
	}
	if _, err := twin.Read(); err == nil || r.Err() != nil || r.Warnings() != nil {
		t.Errorf("stopped with %v, %v", r.Err(), r.Warnings())
	}
}

func TestStrayQuotesLoseNoRow(t *testing.T) {
	for text, want := range map[string]string{
		"1,\"Quay,x\n2,Hill,y\n":         `1|"Quay|x 2|Hill|y `,
		"1,\"Quay,x\n2,Hill\",y\n":       `1|"Quay|x 2|Hill"|y `,
		"1,\"Quay,x\n2,\"Hill\",y\n":     `1|"Quay|x 2|Hill|y `,
		"1,\"Quay,\"x\"\n":               `1|"Quay|x `,
		"1,12\" pipe,x\n":                `1|12" pipe|x `,
		"1,\"The \"Old\" Quay, N\",x\n":  `1|The "Old" Quay, N|x `,
		"1,\"Old\" Quay,x\r2,Hill,\"y\"": `1|"Old" Quay|x 2|Hill|y `,
	} {
		r, got := NewReader(strings.NewReader(text)), ""
		for r.Columns = 3; r.Next(); {
			got += strings.Join(r.Cells, "|") + " "
		}
		if warnings := fmt.Sprint(r.Warnings()); got != want || !strings.HasPrefix(warnings, "[line 1") {
			t.Errorf("%q gave %s and %s, want %s", text, got, warnings, want)
		}
	}
}

func TestRowPastTheLimit(t *testing.T) {
	r := NewReader(strings.NewReader("a\n" + strings.Repeat("x", 2*maxRow)))
	if !r.Next() || r.Next() || r.Err() == nil || !strings.Contains(r.Err().Error(), "line 2 is longer") {
		t.Errorf("got %v", r.Err())
	}
}
