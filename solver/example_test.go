package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/reblock/reblock/solver"
	"github.com/reblock/reblock/timetable"
)

const shuttle = `{
  "places": [{"id": "A"}, {"id": "B"}, {"id": "G"}],
  "depots": [{"id": "north", "place": "G"}],
  "deadheads": [{"from": "G", "to": "A", "minutes": 10}, {"from": "A", "to": "G", "minutes": 10},
                {"from": "G", "to": "B", "minutes": 15}, {"from": "B", "to": "G", "minutes": 15}],
  "trips": [{"id": "out", "line": "1", "from": "A", "to": "B", "depart": "06:00", "arrive": "06:30"},
            {"id": "back", "line": "1", "from": "B", "to": "A", "depart": "06:35", "arrive": "07:05"}]
}`

func ExampleSolve() {
	t, err := timetable.Parse([]byte(shuttle))
	if err != nil {
		log.Fatal(err)
	}
	s, err := solver.Solve(context.Background(), t, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(s.Status, s.Vehicles, s.Cost)
	for _, leg := range s.Blocks[0].Legs {
		fmt.Println(leg.Depart, leg.Kind, leg.From, leg.To)
	}
	// Output:
	// optimal 1 1009
	// 05:50 pull_out G A
	// 06:00 trip A B
	// 06:35 trip B A
	// 07:05 pull_in A G
}

func ExampleSession_Resolve() {
	ctx := context.Background()
	t, err := timetable.Parse([]byte(shuttle))
	if err != nil {
		log.Fatal(err)
	}
	var session solver.Session
	before, err := session.Solve(ctx, t, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}

	slower := t.Trips[0]
	slower.Arrive = slower.Arrive.Add(10)
	t, err = timetable.Apply(t, &timetable.Edit{Changes: []timetable.Change{{Op: "put_trip", Trip: &slower}}})
	if err != nil {
		log.Fatal(err)
	}
	after, err := session.Resolve(ctx, t, before.Runs(), solver.Follow, solver.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(before.Vehicles, "then", after.Vehicles, "warm:", session.Warm())
	// Output: 1 then 2 warm: true
}
