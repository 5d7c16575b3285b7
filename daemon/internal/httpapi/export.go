package httpapi

import (
	"bytes"
	"io"
	"mime"
	"net/url"
	"strings"

	"github.com/reblock/reblock/daemon/internal/telemetry"
	"github.com/reblock/reblock/publish/export"
)

const maxWarningHeaders = 20

func (c *call) export() error {
	format := export.Format(c.query.Get("format"))
	if format == "mps" {
		return c.exportModel()
	}
	mediaType, extension := format.File()
	if mediaType == "" {
		return badRequest("format is %.40q, but must be gtfs, tods, csv, svg, sheets or mps", format)
	}
	var out bytes.Buffer
	warnings, err := c.exportSchedule(&out, format)
	if err != nil {
		return err
	}
	c.addWarnings(warnings)
	if extension == ".zip" {
		extension = "-" + string(format) + extension
	}
	c.nameDownload(extension)
	return c.send(mediaType, out.Bytes())
}

func (c *call) addWarnings(warnings []string) {
	for _, warning := range warnings[:min(len(warnings), maxWarningHeaders)] {
		c.w.Header().Add("Reblock-Warning", url.PathEscape(telemetry.Clip(warning)))
	}
}

// nameDownload has the answer saved under the timetable's id and an ending.
func (c *call) nameDownload(ending string) {
	name := strings.Map(func(r rune) rune {
		if r < ' ' || strings.ContainsRune(`/\:*?"<>|`, r) {
			return '_'
		}
		return r
	}, c.id)
	c.w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name + ending}))
}

func (c *call) exportSchedule(out io.Writer, format export.Format) (warnings []string, err error) {
	r := export.Request{Format: format}
	if r.Timetable, r.Schedule, err = c.solved(); err != nil {
		return nil, err
	}
	if format == export.GTFS || format == export.TODS {
		if r.Feed, r.Folder, err = c.storedFeed(); err != nil {
			return nil, err
		}
	}
	if warnings, err = export.Write(out, r); err != nil {
		return nil, invalid(err)
	}
	return warnings, nil
}
