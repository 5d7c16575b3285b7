// Package gtfs reads the parts of a GTFS feed that blocking needs: its calendar,
// routes, stops and trips, and where and when each trip starts and ends. Import
// and export share it, so that both see the same trips.
package gtfs

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/encoding"

	"github.com/reblock/reblock/internal/delimited"
	"github.com/reblock/reblock/internal/phrase"
	"github.com/reblock/reblock/internal/unpack"
)

// Files are the files of a zip or a folder, by their paths with slashes.
type Files map[string]func() (io.ReadCloser, error)

// InZip lists the files of a zip.
func InZip(r io.ReaderAt, size int64) (Files, error) {
	entries, err := unpack.Zip(r, size)
	files := make(Files, len(entries))
	for name, entry := range entries {
		files[name] = entry.Open
	}
	return files, err
}

// OnDisk lists the files of a folder, or of a zip, which must stay open. It
// returns nil for any other file, and does not move its offset.
func OnDisk(file *os.File) (Files, error) {
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if info.IsDir() {
		return inFolder(file.Name())
	}
	start := make([]byte, 4)
	if n, _ := file.ReadAt(start, 0); !unpack.IsZip(start[:n]) { // a pipe gives nothing
		return nil, nil
	}
	return InZip(file, info.Size())
}

// inFolder lists the files of a folder and of the folders directly in it.
func inFolder(folder string) (Files, error) {
	files := Files{}
	err := fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil || name == ".":
			return err
		case entry.IsDir() && (unpack.Hidden(name) || strings.Contains(name, "/")):
			return fs.SkipDir
		case !entry.IsDir() && !unpack.Hidden(name):
			files[name] = func() (io.ReadCloser, error) { return os.Open(filepath.Join(folder, filepath.FromSlash(name))) }
		}
		return nil
	})
	return files, err
}

// Feed is one feed.
type Feed struct {
	// Files holds the feed's own files. Those of the standard have lower-case names.
	Files Files
	// Warnings say what was mended or passed over in the files read so far.
	Warnings []string
	codePage encoding.Encoding
}

// Find finds the feed among files: at the top, in a folder or in a zip of its
// own. Where there are several, folder says which. codePage may be empty.
func Find(files Files, folder, codePage string) (*Feed, error) {
	page, err := delimited.CodePage(codePage)
	if err != nil {
		return nil, err
	}
	place, err := choose(files, strings.Trim(folder, "/"))
	if err != nil {
		return nil, err
	}
	if open, isZip := files[place]; isZip {
		files, err = inInnerZip(open)
		if err == nil {
			place, err = choose(files, "")
		}
		if err != nil {
			return nil, fmt.Errorf("in the inner zip: %w", err)
		}
	}
	feed := &Feed{Files: Files{}, codePage: page}
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if base := path.Base(name); path.Dir(name) == place {
			if lower := strings.ToLower(base); strings.HasSuffix(lower, ".txt") {
				base = lower
			}
			feed.Files[base] = files[name]
		}
	}
	return feed, nil
}

func choose(files Files, folder string) (string, error) {
	var places, zips []string
	for name := range files {
		if strings.EqualFold(path.Base(name), "stop_times.txt") {
			places = append(places, path.Dir(name))
		} else if strings.EqualFold(path.Ext(name), ".zip") {
			zips = append(zips, name)
		}
	}
	if len(places) == 0 {
		places = zips
	}
	slices.Sort(places)
	switch {
	case len(places) == 0:
		return "", errors.New("this is no GTFS feed: it has no stop_times.txt")
	case slices.Contains(places, folder):
		return folder, nil
	case folder != "":
		return "", fmt.Errorf("there is no feed in the folder %q; the feeds are in %s", folder, phrase.Quoted(places))
	case len(places) > 1:
		return "", fmt.Errorf("there are %d feeds, in %s: say which with --folder", len(places), phrase.Quoted(places))
	}
	return places[0], nil
}

func inInnerZip(open func() (io.ReadCloser, error)) (Files, error) {
	r, err := open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	data, err := unpack.ReadAll(r, 0)
	if err != nil {
		return nil, err
	}
	return InZip(bytes.NewReader(data), int64(len(data)))
}
