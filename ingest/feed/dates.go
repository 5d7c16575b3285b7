package feed

import "github.com/reblock/reblock/internal/unpack"

// Calendar lists the dates on which a GTFS feed has trips.
type Calendar struct {
	// Default is the date that an import takes when it is given none.
	Default string `json:"default"`
	Days    []Day  `json:"days"`
}

// Day is a date, YYYYMMDD, and its trips. The count includes any that an import
// would leave out for their stop times.
type Day struct {
	Date  string `json:"date"`
	Trips int    `json:"trips"`
}

// Dates lists the service dates of a GTFS zip under the filters of o. It
// returns nil for a file of any other format.
func Dates(f File, o Options) (*Calendar, error) {
	data, err := unpack.Gunzip(f.Data)
	if err != nil {
		return nil, err
	}
	files, err := feedFiles(data)
	if err != nil || files == nil {
		return nil, err
	}
	selection, err := selectTrips(files, o)
	if err != nil {
		return nil, err
	}
	busiest, err := selection.Days.Choose("")
	if err != nil {
		return nil, err
	}
	c := &Calendar{Default: busiest.String()}
	for _, date := range selection.Days.Dates() {
		c.Days = append(c.Days, Day{date.String(), selection.Days[date]})
	}
	return c, nil
}
