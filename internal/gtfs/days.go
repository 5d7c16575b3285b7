package gtfs

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
)

// Days holds the number of trips on each date that has any.
type Days map[Date]int

// Days counts the given trips by date.
func (n *Network) Days(trips []*Trip) Days {
	byService, days := map[string]int{}, Days{}
	for _, t := range trips {
		if count := t.Count(); count > 0 {
			byService[t.Service] += count
		}
	}
	for service, count := range byService {
		for _, date := range n.Services[service] {
			days[date] += count
		}
	}
	return days
}

// Dates lists the dates.
func (days Days) Dates() Dates { return slices.Sorted(maps.Keys(days)) }

// Choose reads a date and makes sure that it has trips. Without one it takes
// the busiest ordinary weekday.
func (days Days) Choose(text string) (Date, error) {
	if len(days) == 0 {
		return 0, errors.New("the feed's calendar gives these trips no date to run on")
	}
	if text == "" {
		return days.busiest(), nil
	}
	date, err := ParseDate(text)
	if err == nil && days[date] == 0 {
		err = fmt.Errorf("no trips run on %s, a %s. They run on %s. The busiest ordinary weekday is %s",
			date, date.Weekday(), days.Dates().Describe(date), days.busiest())
	}
	return date, err
}

// busiest is the first date with the most trips, of those from Monday to Friday
// that are ordinary: as busy as the week before or after or, in a short feed, as
// the day before or after. This keeps a special event from setting the fleet.
func (days Days) busiest() Date {
	dates := days.Dates()
	weekdays := slices.DeleteFunc(slices.Clone(dates), Date.IsWeekend)
	if len(weekdays) > 0 {
		dates = weekdays
	}
	slices.SortStableFunc(dates, func(a, b Date) int { return cmp.Compare(days[b], days[a]) })
	median := days[dates[len(dates)/2]]
	for _, apart := range []Date{7, 1} {
		for _, d := range dates {
			if days[d] >= median && (days[d-apart] == days[d] || days[d+apart] == days[d]) {
				return d
			}
		}
	}
	return dates[0]
}

// Describe lists dates as spans. If there are many, it lists those around near.
func (dates Dates) Describe(near Date) string {
	const most = 5
	var spans []string
	before := 0
	for i, start := 0, 0; i < len(dates); i++ {
		if i+1 < len(dates) && dates[i+1] == dates[i]+1 {
			continue
		}
		span := dates[start].String()
		if i > start {
			span += " to " + dates[i].String()
		}
		spans, start = append(spans, span), i+1
		if dates[i] < near {
			before++
		}
	}
	if len(spans) <= most {
		return strings.Join(spans, ", ")
	}
	first := min(max(before-most/2, 0), len(spans)-most)
	return fmt.Sprintf("%d dates from %s to %s, among them %s", len(dates), dates[0], dates[len(dates)-1], strings.Join(spans[first:first+most], ", "))
}

// Alike groups the dates of some trips by which of their services run. The
// groups are in order of their first dates.
func (n *Network) Alike(trips []*Trip) (alike []Dates) {
	used := map[string]bool{}
	for _, t := range trips {
		used[t.Service] = true
	}
	// Each service splits every group into the dates that have it and those that do not.
	group, groups := map[Date]int{}, 0
	for service := range used {
		split := map[int]int{}
		for _, date := range n.Services[service] {
			if split[group[date]] == 0 {
				groups++
				split[group[date]] = groups
			}
			group[date] = split[group[date]]
		}
	}
	position := map[int]int{}
	for _, date := range slices.Sorted(maps.Keys(group)) {
		if _, ok := position[group[date]]; !ok {
			position[group[date]], alike = len(alike), append(alike, nil)
		}
		alike[position[group[date]]] = append(alike[position[group[date]]], date)
	}
	return alike
}

// Weekdays names the days of the week that the dates fall on, as in "Mon-Thu,Sat".
func (dates Dates) Weekdays() string {
	var has [8]bool // from Monday, with a false at the end
	for _, date := range dates {
		has[(date.Weekday()+6)%7] = true
	}
	name := func(day int) string { return time.Weekday((day + 1) % 7).String()[:3] }
	var spans []string
	for first := 0; first < 7; first++ {
		run := slices.Index(has[first:], false)
		switch {
		case run == 1:
			spans = append(spans, name(first))
		case run > 1:
			spans = append(spans, name(first)+"-"+name(first+run-1))
		}
		first += run
	}
	return strings.Join(spans, ",")
}
