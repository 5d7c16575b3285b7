// Package city makes up bus networks of any size, for the demo, the tests and
// the benchmark. The same arguments always give the same timetable.
package city

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/reblock/reblock/timetable"
)

// The shape of a line. Times are in minutes.
const (
	// The far end is the one of endsTried places that is nearest to usualLineKm from the hub.
	endsTried   = 6
	usualLineKm = 7
	// A trip takes leastRunning, and minutesPerKm for each km of the straight line.
	leastRunning = 8
	minutesPerKm = 3.4
	// Service starts within a headway of firstDeparture, and ends within endSpread of earliestEnd.
	firstDeparture = 5*60 + 30
	earliestEnd    = 20 * 60
	endSpread      = 4 * 60
)

// Example is a city of 500 trips and two depots, under a garage's usual rules, in
// which a few shifts save a bus.
func Example() *timetable.Timetable {
	t := Options{Shifts: true, Limits: true}.Generate(500, 2, 15)
	t.ID, t.Rules.MaxBlockMinutes = "example", 18*60
	return t
}

// Generate makes a city with exactly that many trips. Its lines run from hubs
// out to suburbs and back, at regular headways that halve in the peaks.
func Generate(trips, depots int, seed uint64) *timetable.Timetable {
	g := generator{city: timetable.New("city"), random: rand.New(rand.NewPCG(seed, 0))}
	hubs := hubsFor(trips)
	g.radius = 5 + math.Sqrt(float64(trips))/10
	for h := range hubs {
		g.place(fmt.Sprintf("H%d", h+1), g.name(h)+" Station", g.radius*0.6*math.Sqrt(g.random.Float64()), g.random.Float64())
	}
	for line := 0; len(g.city.Trips) < trips; line++ {
		g.line(line, line%hubs, trips)
	}
	// The depots share room for twice the trips of the busiest moment.
	room := (busiest(g.city.Trips)*2)/max(1, depots) + 2
	for d := range depots {
		id := fmt.Sprintf("G%d", d+1)
		g.place(id, fmt.Sprintf("Garage %d", d+1), g.radius*0.55, (float64(d)+0.5*g.random.Float64())/float64(depots))
		g.city.Depots = append(g.city.Depots, timetable.Depot{ID: fmt.Sprintf("D%d", d+1), Place: id, Capacity: &room})
	}
	for from := range g.city.Places {
		for to := range g.city.Places {
			if from != to {
				d, _ := g.city.Rules.Estimate(&g.city.Places[from], &g.city.Places[to])
				g.city.Deadheads = append(g.city.Deadheads, timetable.Deadhead{From: d.From, To: d.To, Minutes: d.Minutes})
			}
		}
	}
	return g.city
}

// hubsFor counts the hubs, which are a city's first places.
func hubsFor(trips int) int { return 2 + trips/600 }

type generator struct {
	city   *timetable.Timetable
	random *rand.Rand
	radius float64 // km
}

// place adds one at a distance from the centre, and a share of the way round it.
func (g *generator) place(id, name string, km, turn float64) int {
	const kmPerDegree = 111.2
	degrees := func(km float64) *float64 { return new(math.Round(km/kmPerDegree*1e5) / 1e5) }
	north, east := math.Sincos(2 * math.Pi * turn)
	g.city.Places = append(g.city.Places, timetable.Place{ID: id, Name: name, Lat: degrees(km * north), Lon: degrees(km * east)})
	return len(g.city.Places) - 1
}

func (g *generator) name(n int) string {
	first := []string{"Ash", "Birch", "Cedar", "Elm", "Fern", "Hazel", "Larch", "Maple", "Oak", "Pine", "Rowan", "Willow", "Yew"}
	second := []string{"ford", "gate", "field", "brook", "hill", "wood", "bank"}
	return first[n%len(first)] + second[n%len(second)]
}

// line adds a line's trips in order of departure, until the city has enough.
func (g *generator) line(number, hub, most int) {
	var end int
	for try, miss := 0, math.Inf(1); try < endsTried; try++ {
		candidate := g.place(fmt.Sprintf("S%d", number+1), g.name(number+20), g.radius*math.Sqrt(g.random.Float64()), g.random.Float64())
		km, _ := g.city.Places[hub].Kilometres(&g.city.Places[candidate])
		if try == 0 {
			end = candidate
		}
		if math.Abs(km-usualLineKm) < miss {
			miss, g.city.Places[end] = math.Abs(km-usualLineKm), g.city.Places[candidate]
		}
		g.city.Places = g.city.Places[:end+1]
	}
	km, _ := g.city.Places[hub].Kilometres(&g.city.Places[end])
	running, headway := leastRunning+int(km*minutesPerKm), []int{20, 24, 30, 30, 40, 60}[g.random.IntN(6)]
	ends := [2]string{g.city.Places[hub].ID, g.city.Places[end].ID}
	next := [2]int{firstDeparture + g.random.IntN(headway), firstDeparture + g.random.IntN(headway)}
	for last := earliestEnd + g.random.IntN(endSpread); len(g.city.Trips) < most; {
		way := 0
		if next[1] < next[0] {
			way = 1
		}
		at, minutes, wait := next[way], running+way, headway
		if at > last {
			return
		}
		if isPeak(at) {
			minutes, wait = minutes+minutes/8, headway/2
		}
		next[way] += wait
		name := strconv.Itoa(number + 1)
		g.city.Trips = append(g.city.Trips, timetable.Trip{
			ID: fmt.Sprintf("%s%c-%02d%02d", name, "ab"[way], at/60, at%60), Line: name, Direction: strconv.Itoa(way),
			From: ends[way], To: ends[1-way], Depart: timetable.Time(at * 60), Arrive: timetable.Time((at + minutes) * 60),
		})
	}
}

func isPeak(minute int) bool {
	return minute >= 7*60 && minute < 9*60 || minute >= 16*60 && minute < 18*60+30
}

// busiest is the most trips that are under way at once.
func busiest(trips []timetable.Trip) (most int) {
	change := make([]int, 48*60)
	for _, t := range trips {
		change[t.Depart/60]++
		change[t.Arrive/60]--
	}
	running := 0
	for _, c := range change {
		running += c
		most = max(most, running)
	}
	return most
}
