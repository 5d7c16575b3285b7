package daemon

import (
	"fmt"
	"testing"
	"time"

	"github.com/reblock/reblock/internal/testenv"
	"github.com/reblock/reblock/kafka"
)

// The main job, under real rules.
func TestTypesAndShiftsEndToEnd(t *testing.T) {
	testenv.Long(t)
	testenv.HiGHS(t)
	onBothBrokers(t, func(t *testing.T, config kafka.Config, k kcat) {
		d := start(t, Config{Kafka: config, TimeLimit: time.Hour})
		d.do("PUT kingston?shifts=-2,0,2", dataFile(t, "scenarios/kingston-types.json.gz")).is(200, `{"revision":1}`)
		for revision := 1; revision <= 4; revision++ {
			if revision == 4 {
				d = d.restart()
			}
			if revision > 1 {
				trip := d.timetable("kingston").Trips[300*revision]
				trip.Depart, trip.Arrive = trip.Depart.Add(7), trip.Arrive.Add(7)
				k.produce(fmt.Sprintf(`kingston|{"timetable":"kingston","changes":[{"op":"put_trip","trip":%s}]}`, jsonOf(trip)), "-K", "|")
			}
			s := d.settled("kingston", revision)
			k.agrees(s)
			checkIndependently(t, d.timetable("kingston"), s)
			if s.Gap() >= 0.015 || len(s.Unassigned) > 0 || revision > 1 && !s.Effect.Warm {
				t.Errorf("revision %d: a gap of %v, %d trips unassigned, %+v", revision, s.Gap(), len(s.Unassigned), s.Effect)
			}
		}
	})
}
