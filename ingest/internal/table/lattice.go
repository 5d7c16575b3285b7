package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/reblock/reblock/ingest/internal/sheet"
)

// lattice is part of a grid, turned so that its stops run across.
type lattice struct {
	layout string
	// line is where its labels are.
	line int
	// labels head the columns: stops, and what is said of each trip.
	labels []string
	// banners holds, by column, what a heading over several columns says of them.
	banners []title
	title   title
	// trips have a cell for each column. places name them.
	trips  []sheet.Row
	places []string
}

// across reads panels that have a trip in each row. One without labels takes those of the panel before.
func (g *gridReader) across(panels []panel) ([]*lattice, error) {
	var lattices []*lattice
	for _, p := range panels {
		row, _ := g.stopRow(p)
		l := &lattice{layout: StopsAcross}
		switch {
		case row >= 0:
			l.line, l.labels = p.above[row].Line, slices.Clone(p.above[row].Cells)
		case len(lattices) > 0:
			last := lattices[len(lattices)-1]
			l.line, l.labels, l.banners = last.line, last.labels, last.banners
		default:
			return nil, fmt.Errorf("%s%d: no row above these times names their stops", rowsOf(g.sheet), p.body[0].Line)
		}
		before := g.title
		for i, above := range p.above {
			switch {
			case i == row:
			case row >= 0 && len(values(above)) > 1 && l.takeHeadings(above, i > row):
			default:
				g.title = g.book.readTitle(g.sheet, above, g.title, nil)
			}
		}
		if row < 0 && g.title == before {
			l = lattices[len(lattices)-1]
		} else {
			l.title, lattices = g.title, append(lattices, l)
		}
		for _, trip := range p.body {
			l.trips, l.places = append(l.trips, trip), append(l.places, fmt.Sprint(g.book.where(g.sheet), trip.Line))
		}
	}
	return lattices, nil
}

// takeHeadings takes in a second row of headings, if it is one: of days or
// directions over several stops, or of "arr" and "dep" under them.
func (l *lattice) takeHeadings(row sheet.Row, isBelow bool) bool {
	var says []title
	for _, cell := range values(row) {
		if t := readTitle(cell, false); t != (title{}) {
			says = append(says, t)
		}
	}
	// "Route 5, Saturday" in two cells is one title, but "Weekdays, Saturday" are two.
	isBanner := len(says) > 1 && says[1].over(says[0]) != says[0].over(says[1])
	if isBanner {
		l.banners = append(l.banners, make([]title, max(0, len(l.labels)-len(l.banners)))...)
		var current title
		for i := range l.labels {
			if row.Cell(i) != "" {
				current = readTitle(row.Cell(i), false)
			}
			l.banners[i] = current.over(l.banners[i])
		}
		return true
	}
	taken := false
	l.labels = append(l.labels, make([]string, max(0, len(row.Cells)-len(l.labels)))...)
	for i, cell := range row.Cells {
		if l.labels[i] == "" && isAttribute(cell) {
			l.labels[i] = cell
		}
		taken = taken || isBelow && callWords.has(key(cell))
	}
	return taken
}

// down reads panels that have a trip in each column.
func (g *gridReader) down(panels []panel) ([]*lattice, error) {
	var lattices []*lattice
	for _, p := range g.rejoin(panels) {
		column, _ := g.stopColumn(p.body)
		if column < 0 {
			return nil, fmt.Errorf("%s%d: no column left of these times names their stops", rowsOf(g.sheet), p.body[0].Line)
		}
		first := max(g.timeColumns(p.body)[0], column+1)
		var rows []sheet.Row
		for _, above := range p.above {
			if g.describesTrips(above, first) {
				rows = append(rows, above)
			} else {
				g.title = g.book.readTitle(g.sheet, above, g.title, nil)
			}
		}
		g.noteOtherLabels(p, column, first)
		l := &lattice{layout: StopsDown, line: p.body[0].Line, title: g.title}
		for _, below := range p.below {
			if len(tripCells(below, first)) > 0 {
				rows = append(rows, below)
			} else {
				g.title = g.book.readTitle(g.sheet, below, g.title, nil)
			}
		}
		for i, row := range rows {
			l.labels = append(l.labels, rowLabel(row, first))
			rows[i] = fillBanner(row, first, p.body)
		}
		l.labels = append(l.labels, columnOf(p.body, column)...)
		rows = append(rows, p.body...)
		for i := first; slices.ContainsFunc(p.body, func(row sheet.Row) bool { return i < len(row.Cells) }); i++ {
			l.trips = append(l.trips, sheet.Row{Cells: columnOf(rows, i)})
			l.places = append(l.places, fmt.Sprintf("%s%d, column %s", g.book.where(g.sheet), l.line, sheet.Letters(i)))
		}
		lattices = append(lattices, l)
	}
	return lattices, nil
}

// noteOtherLabels names the columns left of the times that are not the stops' names.
func (g *gridReader) noteOtherLabels(p panel, stops, first int) {
	for i := range first {
		isRead := func(cell string) bool { return stopName(cell) == "" }
		cells := slices.DeleteFunc(columnOf(p.body, i), isRead)
		if i != stops && len(cells) > 0 {
			g.book.draft.Remark("columns beside the stops are not used", "%s%d: column %s, with %.40q in it, is not used",
				g.book.where(g.sheet), p.body[0].Line, sheet.Letters(i), cells[0])
		}
	}
}

// claimBelow gives each panel the rows of attributes that adjoin its last stop,
// unless they lead straight on to the next panel. It returns the rest of the footer.
func (g *gridReader) claimBelow(panels []panel, footer []sheet.Row) []sheet.Row {
	for i := range panels {
		p, after := &panels[i], &footer
		if i+1 < len(panels) {
			after = &panels[i+1].above
		}
		line, n := p.body[len(p.body)-1].Line, 0
		for _, row := range *after {
			if row.Line != line+n+1 || len(values(row)) < 2 || !g.isAttribute(values(row)[0]) {
				break
			}
			n++
		}
		leadsOn := i+1 < len(panels) && n > 0 && (n == len(*after) && panels[i+1].body[0].Line == line+n+1 || n < len(*after) && isStopHeading(values((*after)[n])[0]))
		if !leadsOn {
			p.below, *after = (*after)[:n], (*after)[n:]
		}
	}
	return footer
}

// rowLabel is the first text left of the trips, which start at the column first. A row may end before that.
func rowLabel(row sheet.Row, first int) string {
	return cmp.Or(row.Cells[:min(first, len(row.Cells))]...)
}

// tripCells are the values of a row from that column on.
func tripCells(row sheet.Row, first int) []string {
	return values(sheet.Row{Cells: row.Cells[min(first, len(row.Cells)):]})
}

// describesTrips reports whether a row has something for each trip from a column on, and so is no title.
func (g *gridReader) describesTrips(row sheet.Row, first int) bool {
	label, cells := rowLabel(row, first), tripCells(row, first)
	return len(cells) > 1 || len(cells) == 1 && label != cells[0] && (g.isAttribute(label) || isStopHeading(label))
}

// fillBanner spreads a heading such as "Saturday" over the trips up to the next
// one, unless its row has a label: there a blank says nothing.
func fillBanner(row sheet.Row, first int, body []sheet.Row) sheet.Row {
	isBanner := func(cell string) bool { return cell == "" || readTitle(cell, false) != title{} }
	if rowLabel(row, first) != "" || row.Cell(first) == "" || slices.ContainsFunc(row.Cells, func(cell string) bool { return !isBanner(cell) }) {
		return row
	}
	row.Cells = slices.Clone(row.Cells)
	for _, stop := range body {
		row.Cells = append(row.Cells, make([]string, max(0, len(stop.Cells)-len(row.Cells)))...)
	}
	for i := first + 1; i < len(row.Cells); i++ {
		row.Cells[i] = cmp.Or(row.Cells[i], row.Cells[i-1])
	}
	return row
}

// rejoin joins the panels that only a blank row or a town's name sets apart.
func (g *gridReader) rejoin(panels []panel) (whole []panel) {
	for _, p := range panels {
		if len(whole) == 0 || !g.continues(whole[len(whole)-1], p) {
			whole = append(whole, p)
			continue
		}
		for _, row := range p.above {
			g.book.readTitle(g.sheet, row, title{}, nil)
		}
		last := &whole[len(whole)-1]
		last.body, last.below = slices.Concat(last.body, p.body), slices.Concat(last.below, p.below)
	}
	return whole
}

// continues reports whether the trips of one panel run on in the next: to other stops, a little later.
func (g *gridReader) continues(p, next panel) bool {
	const longestHop = 2 * hour
	for _, row := range next.above {
		if len(values(row)) > 1 || readTitle(joined(row), true) != (title{}) {
			return false
		}
	}
	lead := 0
	for _, i := range g.timeColumns(next.body) {
		var times [2][]clock
		for side, rows := range [][]sheet.Row{p.body, next.body} {
			for _, cell := range columnOf(rows, i) {
				if c, _, ok := g.clock.read(cell); ok {
					times[side] = append(times[side], c)
				}
			}
		}
		if len(times[0]) == 0 {
			continue
		}
		lead--
		hop := times[1][0].time - times[0][len(times[0])-1].time
		if (hop+day)%(day/2) <= longestHop {
			lead += 2
		}
	}
	seen := map[string]bool{}
	for _, row := range p.body[:len(p.body)-1] {
		seen[stopName(values(row)[0])] = true
	}
	repeated := slices.ContainsFunc(next.body, func(row sheet.Row) bool { return seen[stopName(values(row)[0])] })
	return lead > 0 && !repeated
}
