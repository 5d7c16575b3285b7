package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/unpack"
)

// WorkbookPart is the file that makes a zip an xlsx workbook.
const WorkbookPart = "xl/workbook.xml"

// widest is the last column that is read.
const widest = 256

// workbook reads the values of an xlsx file, which is all that a table needs.
// excelize does too, but adds milliseconds to the start of every command.
type workbook struct {
	parts    map[string]*zip.File
	strings  []string
	formats  []numberFormat // by style
	from1904 bool
}

// richText is a string, whole or in runs.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

func (t richText) String() string {
	// A workbook writes a carriage return in its own escape.
	return strings.ReplaceAll(t.Whole+strings.Join(t.Runs, ""), "_x000D_", "\r")
}

// sheets returns the sheet of that name, or else all that are not hidden.
func sheets(data []byte, name string) ([]grid, error) {
	parts, err := unpack.Zip(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	if parts[WorkbookPart] == nil {
		return nil, errors.New("this zip is no xlsx workbook: save the table as .xlsx or CSV")
	}
	var book struct {
		Properties struct {
			From1904 bool `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []struct {
			Name  string `xml:"name,attr"`
			State string `xml:"state,attr"`
			Link  string `xml:"id,attr"`
		} `xml:"sheets>sheet"`
	}
	w := &workbook{parts: parts}
	if err := w.decode(WorkbookPart, &book); err != nil {
		return nil, err
	}
	w.from1904 = book.Properties.From1904
	links, err := w.readShared()
	if err != nil {
		return nil, err
	}
	var grids []grid
	var names []string
	for _, s := range book.Sheets {
		if names = append(names, s.Name); strings.EqualFold(s.Name, name) || name == "" && !strings.Contains(strings.ToLower(s.State), "hidden") {
			grids = append(grids, grid{sheet: s.Name, rows: func(yield func(row) bool) error { return w.rows(links[s.Link], yield) }})
		}
	}
	if len(grids) == 0 {
		return nil, fmt.Errorf("there is no sheet %.80q, only %s", name, phrase.Quoted(names))
	}
	return grids, nil
}

// readShared reads the strings and the styles, and returns the parts by link.
func (w *workbook) readShared() (map[string]string, error) {
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	var shared struct {
		All []richText `xml:"si"`
	}
	var styles styleSheet
	err := w.decode("xl/_rels/workbook.xml.rels", &links)
	parts := map[string]string{}
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch parts[link.ID] = part; path.Base(link.Type) {
		case "sharedStrings":
			if w.parts[part] != nil { // some programs link to strings that they do not write
				err = errors.Join(err, w.decode(part, &shared))
			}
		case "styles":
			err = errors.Join(err, w.decode(part, &styles))
		}
	}
	for _, text := range shared.All {
		w.strings = append(w.strings, text.String())
	}
	w.formats = styles.formats()
	return parts, err
}

func (w *workbook) open(part string, read func(*xml.Decoder) error) error {
	f := w.parts[part]
	if f == nil {
		return fmt.Errorf("the workbook is damaged: it lacks %q", part)
	}
	if f.UncompressedSize64 > unpack.MaxFile {
		return unpack.ErrTooLarge
	}
	r, err := f.Open()
	if err == nil {
		defer r.Close()
		err = read(xml.NewDecoder(r))
	}
	if err != nil {
		return fmt.Errorf("the workbook is damaged: %s: %w", part, err)
	}
	return nil
}

func (w *workbook) decode(part string, into any) error {
	return w.open(part, func(d *xml.Decoder) error { return d.Decode(into) })
}

type sheetRow struct {
	Number int         `xml:"r,attr"`
	Cells  []sheetCell `xml:"c"`
}

type sheetCell struct {
	Name    string   `xml:"r,attr"`
	Type    string   `xml:"t,attr"`
	Style   int      `xml:"s,attr"`
	Value   string   `xml:"v"`
	Formula *string  `xml:"f"`
	Inline  richText `xml:"is"`
}

// rows streams a sheet.
func (w *workbook) rows(part string, yield func(row) bool) error {
	return w.open(part, func(d *xml.Decoder) error {
		for line := 0; ; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			start, ok := token.(xml.StartElement)
			if !ok || start.Name.Local != "row" {
				continue
			}
			var r sheetRow
			if err := d.DecodeElement(&r, &start); err != nil {
				return err
			}
			line = max(line+1, r.Number)
			if cells := w.cells(r); len(cells) > 0 && !yield(row{line, cells}) {
				return nil
			}
		}
	})
}

// cells gives a row up to its last cell that is not blank.
func (w *workbook) cells(r sheetRow) (cells []string) {
	column := 0
	for _, c := range r.Cells {
		named := 0
		for _, letter := range strings.TrimRight(c.Name, "0123456789") {
			named = min(named*26+int(letter-'A')+1, widest+1)
		}
		column = max(column+1, named)
		if text := delimited.Trim(w.text(c)); text != "" && column <= widest {
			cells = append(append(cells, make([]string, column-1-len(cells))...), norm.NFC.String(text))
		}
	}
	return cells
}

func (w *workbook) text(c sheetCell) string {
	switch c.Type {
	case "inlineStr":
		return c.Inline.String()
	case "s":
		if i, err := strconv.Atoi(c.Value); err == nil && i >= 0 && i < len(w.strings) {
			return w.strings[i]
		}
		return "#REF!"
	case "", "n":
		if c.Value == "" && c.Formula != nil {
			return uncalculated
		}
		x, err := strconv.ParseFloat(c.Value, 64)
		if err != nil {
			break
		}
		var format numberFormat
		if c.Style >= 0 && c.Style < len(w.formats) {
			format = w.formats[c.Style]
		}
		return format.show(x, w.from1904)
	}
	return c.Value
}
