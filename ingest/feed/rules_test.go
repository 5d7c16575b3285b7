package feed_test

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/reblock/reblock/ingest/feed"
	"github.com/reblock/reblock/internal/diff"
	"github.com/reblock/reblock/timetable"
)

const ruledTown = `{"id": "town", "places": [{"id": "A", "name": "Central"}, {"id": "B"}], "depots": [{"id": "North", "place": "A"}, {"id": "South", "place": "B"}],
	"trips": [{"id": "t1", "line": "07", "from": "A", "to": "B", "depart": "06:00", "arrive": "06:30"},
	          {"id": "t2", "line": "X", "from": "B", "to": "A", "depart": "06:40", "arrive": "07:10"}],
	"rules": {"max_lines": 3, "rest": {"every": 200, "minutes": 10}}}`

// changesOf gives what a table of rules does to the town, and fails if it touches the timetable that it was given.
func changesOf(t *testing.T, kind string, data []byte) (string, error) {
	t.Helper()
	base, _ := timetable.Parse([]byte(ruledTown))
	untouched, _ := timetable.Parse([]byte(ruledTown))
	in, err := feed.ReadRules(kind, feed.File{Data: data}, feed.Options{Base: base})
	if !reflect.DeepEqual(base, untouched) {
		t.Error("the base has changed")
	}
	if err != nil {
		return "", err
	}
	changes, err := diff.Changes(base, in.Timetable)
	if err != nil {
		t.Fatal(err)
	}
	text, err := json.Marshal(changes)
	return string(text), err
}

func TestTablesOfRules(t *testing.T) {
	for _, c := range []struct{ kind, table, want string }{
		{
			"settings", "Our rules\nSetting,Value\nmin_layover,4\n\"Longest block, km\",250\nLongest block (hours),12.5\nMost lines,no limit\nCost of a bus,\"1,200\"\n",
			`[{"op":"set_rules","rules":{"max_block_km":250,"max_block_minutes":750,"max_lines":0,"min_layover":4}},{"op":"set_costs","costs":{"vehicle":1200}}]`,
		},
		{
			"settings", "rule,value,unit\nshifts,±5,min\nlayover_share,10,%\ndeadhead,36,per hour\nrest.minutes,900,s\nlines_reset_at_depot,no,\n",
			`[{"op":"set_rules","rules":{"layover_share":0.1,"lines_reset_at_depot":false,"rest":{"every":200,"minutes":15},"shifts":[-5,-3,-2,0,2,3,5]}},{"op":"set_costs","costs":{"deadhead_minute":0.6}}]`,
		},
		{
			"settings", "setting,value\n\"rules.min_layover, seconds\",90\n\"Cost of waiting, per hour\",30\n",
			`[{"op":"set_rules","rules":{"min_layover":1.5}},{"op":"set_costs","costs":{"wait_minute":0.5}}]`,
		},
		{"settings", "name,value\nrest_every,none\nshifts,-1 0 4\n", `[{"op":"set_rules","rules":{"rest":null,"shifts":[-1,0,4]}}]`},
		{
			"lines", "Route,Garages,Layover,Headway,Start,End\n7,north|south,3,10,16:00,18:00\n7,,,12,7:00,9:00\nx,South,,,,\n",
			`[{"op":"set_rules","rules":{"lines":{"07":{"min_layover":3,"depots":["North","South"],"headways":[{"start":"07:00","end":"09:00","minutes":12},{"start":"16:00","end":"18:00","minutes":10}]},"X":{"depots":["South"]}}}}]`,
		},
		{
			"layovers", "line,terminal,start,end,minutes\n7,central,7:00,9:00,2\n,B,20:00,,6\n",
			`[{"op":"set_rules","rules":{"layovers":[{"line":"07","place":"A","start":"07:00","end":"09:00","minutes":2},{"place":"B","start":"20:00","minutes":6}]}}]`,
		},
		{"interline", "group,lines\nwest,7\nwest,X\neast,\"X, 9\"\n", `[{"op":"set_rules","rules":{"interline":[["07","X"],["X","9"]]}}]`},
		{"connections", "From trip,To trip,Rule\nT1,t2,Forbid\n", `[{"op":"put_connection","connection":{"from":"t1","to":"t2","rule":"forbidden"}}]`},
		{
			"transfers", "from,to,min,ideal,max,to_after\n6:45,t2,2,5,9,12\n",
			`[{"op":"put_transfer","transfer":{"id":"6:45 to t2","from":{"time":"06:45"},"to":{"trip":"t2","after":12},"min":2,"ideal":5,"max":9}}]`,
		},
	} {
		for _, data := range [][]byte{[]byte(c.table), xlsxOf(t, testSheet{name: "Sheet1", text: c.table})} {
			got, err := changesOf(t, c.kind, data)
			if err != nil || got != c.want {
				t.Errorf("%s\ngives %s, %v\nwant  %s", c.table, got, err, c.want)
			}
		}
	}
}

func TestFaultsInTablesOfRules(t *testing.T) {
	for _, c := range []struct{ kind, table, want string }{
		{"settings", "setting,value\nlayover,5\n", `line 2, column "setting": "layover" is no rule or cost`},
		{"settings", "setting,value\nmin_layover,soon\n", `line 2, column "value": "soon" is not a number of minutes`},
		{"settings", "setting,value\nmin_layover,5\nLeast layover,6\n", `line 3, column "setting": "Least layover" is listed twice`},
		{"settings", "setting,value,unit\nmin_layover,5,km\n", "has a unit that is not known"},
		{"settings", "setting,value\nlayover_share,10\n", `"10" is not between 0 and 1`},
		{"settings", "setting,value\ndeadhead_speed,0\n", "deadhead_speed"},
		{"lines", "line,depots\n7,West\n", `the timetable has no depot "West"`},
		{"lines", "line,layover\n7,3\n7,4\n", "an earlier row gives"},
		{"lines", "line,headway\n7,10\n", "needs a start and an end"},
		{"layovers", "place,minutes\nQuay,3\n", `the timetable has no place "Quay"`},
		{"connections", "from,to,rule\nt1,t9,maybe\n", `the timetable has no trip "t9"`},
		{"fares", "a,b\n1,2\n", `there is no table of "fares"`},
	} {
		_, err := changesOf(t, c.kind, []byte(c.table))
		wantError(t, err, c.want)
	}
}

func TestEverySettingGoesByItsNameAndItsLabelOnThePage(t *testing.T) {
	page, err := os.ReadFile("../../daemon/internal/web/assets/settings.js")
	if err != nil {
		t.Fatal(err)
	}
	labelled := regexp.MustCompile(`\b(rule|cost)\("([a-z_.]+)", "([^"]+)"`).FindAllStringSubmatch(string(page), -1)
	if len(labelled) < 25 {
		t.Fatalf("found only %d settings", len(labelled))
	}
	for _, s := range labelled {
		value := map[string]string{"lines_reset_at_depot": "no", "layover_share": "7%", "consumption_factor": "1.5"}[s[2]]
		if value == "" {
			value = "7"
		}
		byName, nameErr := changesOf(t, "settings", fmt.Appendf(nil, "setting,value\n%s,%s\n", s[2], value))
		byLabel, labelErr := changesOf(t, "settings", fmt.Appendf(nil, "setting,value\n\"%s\",%s\n", s[3], value))
		name, _, _ := strings.Cut(s[2], ".")
		if nameErr != nil || labelErr != nil || byName != byLabel || !strings.Contains(byName, `"`+s[1]+`s":{"`+name+`"`) {
			t.Errorf("%s gives %s, %v, and %q gives %s, %v", s[2], byName, nameErr, s[3], byLabel, labelErr)
		}
	}
}
