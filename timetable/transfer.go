package timetable

// Transfer is a change that passengers make, from one vehicle to another.
type Transfer struct {
	ID   string      `json:"id" need:""`
	From TransferEnd `json:"from" need:""`
	To   TransferEnd `json:"to" need:""`
	// Min, Ideal and Max are the passenger's wait.
	Min   Minutes `json:"min" need:""`
	Ideal Minutes `json:"ideal" need:""`
	Max   Minutes `json:"max" need:""`
	// Weight is the penalty for a missed transfer; nil is 1.
	Weight *float64 `json:"weight,omitempty"`
	// Edge is the share of Weight paid at Min and at Max; nil is 0.5.
	Edge *float64 `json:"edge,omitempty"`
}

// TransferEnd is a point along a trip, or a fixed event such as a train.
type TransferEnd struct {
	Trip string `json:"trip,omitempty"`
	// After is the time from the trip's departure to the transfer stop. Nil is
	// the last stop of the trip that passengers leave, and the first stop of the
	// one they board.
	After *Minutes `json:"after,omitempty"`
	Time  *Time    `json:"time,omitempty"`
}

// Penalty prices a wait: nothing at Ideal, rising in a straight line to Edge
// at Min and Max, and the whole Weight outside them.
func (t *Transfer) Penalty(wait Minutes) float64 {
	weight, edge := valueOr(t.Weight, 1), valueOr(t.Edge, 0.5)
	switch {
	case wait < t.Min-tolerance || wait > t.Max+tolerance:
		return weight
	case wait < t.Ideal-tolerance:
		return weight * edge * float64((t.Ideal-wait)/(t.Ideal-t.Min))
	case wait > t.Ideal+tolerance:
		return weight * edge * float64((wait-t.Ideal)/(t.Max-t.Ideal))
	}
	return 0
}

// PlannedWait is the passenger's wait when neither trip is shifted.
func (x *Index) PlannedWait(t *Transfer) Minutes {
	return x.moment(t.To, false).Sub(x.moment(t.From, true))
}

func (x *Index) moment(end TransferEnd, alighting bool) Time {
	if end.Time != nil {
		return *end.Time
	}
	trip := x.Trip(end.Trip)
	switch {
	case end.After != nil:
		return trip.Depart.Add(*end.After)
	case alighting:
		return trip.Arrive
	}
	return trip.Depart
}
