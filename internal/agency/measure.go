package agency

import "github.com/reblock/reblock/timetable"

// Link is how a bus gets from one trip of its block to the next.
type Link struct {
	From, To *timetable.Leg
	// Driven is the empty driving between them, and Charged the charging.
	Driven, Charged timetable.Minutes
	// Parks says that it goes by way of its depot, and stays there for Stay.
	Parks bool
	Stay  timetable.Minutes
}

// Gap is the time from one trip to the next. It is negative where they overlap.
func (l *Link) Gap() timetable.Minutes { return l.To.Depart.Sub(l.From.Arrive) }

// Links lists a block's links in order.
func Links(b *timetable.Block) (links []Link) {
	var link Link
	var pulledIn timetable.Time
	for i := range b.Legs {
		switch leg := &b.Legs[i]; leg.Kind {
		case timetable.TripLeg:
			link.To = leg
			if link.From != nil {
				links = append(links, link)
			}
			link = Link{From: leg}
		case timetable.ChargeLeg:
			link.Charged += leg.Arrive.Sub(leg.Depart)
		default:
			link.Driven += leg.Arrive.Sub(leg.Depart)
			switch leg.Kind {
			case timetable.PullIn:
				pulledIn = leg.Arrive
			case timetable.PullOut:
				link.Parks, link.Stay = true, leg.Depart.Sub(pulledIn)
			}
		}
	}
	return links
}

// Length is the time from a block's first pull-out to its last pull-in.
func Length(b *timetable.Block) timetable.Minutes {
	return b.Legs[len(b.Legs)-1].Arrive.Sub(b.Legs[0].Depart)
}

// Stretch is the longest that a block goes without standing for a rest of that length.
func Stretch(b *timetable.Block, rest timetable.Minutes) (longest timetable.Minutes) {
	var start, stopped timetable.Time
	for _, leg := range b.Legs {
		if leg.Kind == timetable.ChargeLeg {
			continue
		}
		if leg.Kind == timetable.PullOut || leg.Depart >= stopped.Add(rest) {
			start = leg.Depart
		}
		stopped, longest = leg.Arrive, max(longest, leg.Arrive.Sub(start))
	}
	return longest
}

func (r *roads) measure(s *timetable.Schedule, rest timetable.Minutes) Side {
	side := Side{Blocks: len(s.Blocks)}
	var layovers []timetable.Minutes
	var spans, outings [][2]timetable.Time
	for i := range s.Blocks {
		block := &s.Blocks[i]
		span := r.measureLegs(&side, block)
		spans, outings = append(spans, span), append(outings, outingsOf(block)...)
		side.LongestBlock, side.LongestStretch = max(side.LongestBlock, Length(block)), max(side.LongestStretch, Stretch(block, rest))
		for _, link := range Links(block) {
			if !link.Parks {
				side.WaitMinutes += max(0, link.Gap()-link.Driven-link.Charged)
			} else if link.Stay < ProperStay {
				side.ShortDepotStays++
			}
			layovers = r.measureLink(&side, layovers, &link)
		}
	}
	for _, m := range []*timetable.Minutes{&side.DeadheadMinutes, &side.WaitMinutes, &side.LongestBlock, &side.LongestStretch} {
		*m = hundredths(*m)
	}
	side.BusesOut, side.Peak, side.Layovers = peak(outings), peak(spans), describe(layovers)
	return side
}

// outingsOf lists the times from each pull-out to its pull-in.
func outingsOf(b *timetable.Block) (outings [][2]timetable.Time) {
	var left timetable.Time
	for _, leg := range b.Legs {
		switch leg.Kind {
		case timetable.PullOut:
			left = leg.Depart
		case timetable.PullIn:
			outings = append(outings, [2]timetable.Time{left, leg.Arrive})
		}
	}
	return outings
}

// measureLegs counts a block's legs, and returns its first departure and last arrival in service.
func (r *roads) measureLegs(side *Side, b *timetable.Block) (span [2]timetable.Time) {
	lines := map[string]bool{}
	for _, leg := range b.Legs {
		switch leg.Kind {
		case timetable.ChargeLeg:
		case timetable.TripLeg:
			if len(lines) == 0 {
				span = [2]timetable.Time{leg.Depart, leg.Arrive}
			}
			side.Trips++
			span[1], lines[r.lineOf(&leg)] = max(span[1], leg.Arrive), true
		default:
			side.DeadheadMinutes += leg.Arrive.Sub(leg.Depart)
		}
	}
	if len(lines) == 1 {
		side.OneLineBlocks++
	}
	return span
}

// lineOf asks the timetable, since the legs of an earlier release do not say.
func (r *roads) lineOf(leg *timetable.Leg) string {
	if trip := r.index.Trip(leg.Trip); trip != nil {
		return trip.Line
	}
	return leg.Line
}

// measureLink counts a link, and adds its layover if it is one.
func (r *roads) measureLink(side *Side, layovers []timetable.Minutes, link *Link) []timetable.Minutes {
	before, after := r.index.Trip(link.From.Trip), r.index.Trip(link.To.Trip)
	if before == nil || after == nil {
		return layovers
	}
	if before.Line != after.Line && !link.Parks {
		side.LineChanges++
	}
	gap := link.Gap()
	drive, known := r.drive(link.From.To, link.To.From, before.Arrive)
	switch {
	case gap < 0:
	case !link.Parks && link.Charged == 0 && (!known || drive > gap):
		side.tooQuick++
	case known && gap <= r.index.Timetable().Rules.MaxLayover:
		return append(layovers, max(0, gap-drive))
	}
	return layovers
}
