package draft

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/timetable"
)

// Fold gives the form in which two spellings of a name are the same.
func Fold(name string) string {
	return strings.ToLower(norm.NFKC.String(strings.TrimSuffix(strings.Join(strings.Fields(name), " "), ".")))
}

// Named returns the stop with that id, or else every stop whose id or name
// folds to the same.
func (d *Draft) Named(name string) []*Stop {
	if stop := d.Stops[name]; stop != nil {
		return []*Stop{stop}
	}
	return d.folded(name)
}

func (d *Draft) folded(name string) []*Stop {
	if d.stopsByName == nil {
		d.stopsByName = map[string][]*Stop{}
		for _, id := range slices.Sorted(maps.Keys(d.Stops)) {
			d.index(d.Stops[id])
		}
	}
	return d.stopsByName[Fold(name)]
}

func (d *Draft) index(stop *Stop) {
	for _, name := range slices.Compact([]string{Fold(stop.ID), Fold(stop.Name)}) {
		if name != "" {
			d.stopsByName[name] = append(d.stopsByName[name], stop)
		}
	}
}

// Add adds a stop whose id is new.
func (d *Draft) Add(p timetable.Place) *Stop {
	stop := &Stop{Place: p}
	d.Stops[p.ID] = stop
	if d.stopsByName != nil {
		d.index(stop)
	}
	return stop
}

// station is the stop's station, or else the stop itself.
func (d *Draft) station(stop *Stop) *Stop {
	if stop.apart {
		return stop
	}
	return cmp.Or(d.Stops[stop.Station], stop)
}

// places joins the trips' terminals that share a station or lie within metres
// of each other. A place takes the least of their ids, which an edit to a few
// trips seldom changes.
func (b *builder) places(metres float64) error {
	t, used := b.timetable, map[string]*Stop{}
	for i := range t.Trips {
		for _, id := range []string{t.Trips[i].From, t.Trips[i].To} {
			used[id] = b.draft.Stops[id]
		}
	}
	if len(used) > 4*timetable.MaxPlaces {
		return fmt.Errorf("the trips end at %d stops, far more than the limit of %d places", len(used), timetable.MaxPlaces)
	}
	terminals, joined := slices.Collect(maps.Values(used)), sets{}
	near(terminals, metres, func(p, q *Stop) {
		p, q = b.draft.station(p), b.draft.station(q)
		if !p.apart || !q.apart {
			joined.join(p.ID, q.ID)
		}
	})
	slices.SortFunc(terminals, func(p, q *Stop) int { return strings.Compare(p.ID, q.ID) })
	places := map[string]timetable.Place{}
	for _, stop := range terminals {
		id := joined.least(b.draft.station(stop).ID)
		b.placeOf[stop.ID], b.placeOf[b.draft.station(stop).ID] = id, id
		p, ok := places[id]
		if !ok {
			p = b.draft.Stops[id].Place
		}
		p.Lat, p.Lon = cmp.Or(p.Lat, stop.Lat), cmp.Or(p.Lon, stop.Lon)
		places[id] = p
	}
	for _, id := range slices.Sorted(maps.Keys(places)) {
		t.Places = append(t.Places, places[id])
	}
	for i := range t.Trips {
		t.Trips[i].From, t.Trips[i].To = b.placeOf[t.Trips[i].From], b.placeOf[t.Trips[i].To]
	}
	if len(places) < len(terminals) {
		rule := "stops of one station"
		if metres > 0 {
			rule += fmt.Sprintf(" or within %g m of each other (--same-place)", metres)
		}
		b.draft.Note("%d terminal stops make %s: %s count as one", len(terminals), phrase.Count(len(places), "place"), rule)
	}
	return nil
}

// near calls pair for every two stops within metres of each other.
func near(stops []*Stop, metres float64, pair func(p, q *Stop)) {
	if metres <= 0 {
		return
	}
	stops = slices.DeleteFunc(slices.Clone(stops), func(s *Stop) bool { return s.Lat == nil })
	slices.SortFunc(stops, func(p, q *Stop) int { return cmp.Compare(*p.Lat, *q.Lat) })
	const metresPerDegree = 111_000 // rounded down, so that no pair is missed
	for i, p := range stops {
		for _, q := range stops[i+1:] {
			if math.Abs(*q.Lat-*p.Lat)*metresPerDegree > metres {
				break
			}
			if km, _ := p.Kilometres(&q.Place); km*1000 <= metres {
				pair(p, q)
			}
		}
	}
}

// sets is a union-find whose roots are the least ids. An absent id is a root.
type sets map[string]string

func (s sets) least(id string) string {
	parent, ok := s[id]
	if !ok {
		return id
	}
	s[id] = s.least(parent)
	return s[id]
}

func (s sets) join(a, b string) {
	a, b = s.least(a), s.least(b)
	if a != b {
		s[max(a, b)] = min(a, b)
	}
}

// placesNamed returns the timetable's places that a stop's id or name stands for.
func (b *builder) placesNamed(name string) (ids []string) {
	for _, stop := range b.draft.Named(name) {
		if id, ok := b.placeOf[b.draft.station(stop).ID]; ok && !slices.Contains(ids, id) {
			ids = append(ids, id)
		}
	}
	return ids
}

// use makes a stop one of the timetable's places, unless it is part of one.
func (b *builder) use(stop *Stop) string {
	station := b.draft.station(stop).ID
	if _, ok := b.placeOf[station]; !ok {
		b.placeOf[station] = stop.ID
		b.timetable.Places = append(b.timetable.Places, stop.Place)
	}
	return b.placeOf[station]
}
