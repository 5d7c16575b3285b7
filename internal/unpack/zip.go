package unpack

import (
	"archive/zip"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/klauspost/compress/flate"
)

// MaxZip is the most that the files of a zip may hold together, once unpacked.
const MaxZip = 4 << 30

// IsZip reports whether a file that starts with these bytes is a zip.
func IsZip(start []byte) bool {
	return bytes.HasPrefix(start, []byte("PK\x03\x04")) || bytes.HasPrefix(start, []byte("PK\x05\x06"))
}

// Zip lists the files of a zip by name, without folders and without what macOS
// adds. The limit is checked on the stated sizes, so before any unpacking;
// reading a file past its stated size then fails.
func Zip(r io.ReaderAt, size int64) (map[string]*zip.File, error) {
	z, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the zip is damaged or cut short: %w", err)
	}
	z.RegisterDecompressor(zip.Deflate, flate.NewReader)
	files, total := make(map[string]*zip.File, len(z.File)), uint64(0)
	for _, f := range z.File {
		total += min(f.UncompressedSize64, MaxZip+1)
		if total > MaxZip {
			return nil, fmt.Errorf("the zip unpacks to more than the limit of %d GiB", MaxZip>>30)
		}
		name := strings.TrimPrefix(strings.TrimLeft(strings.ReplaceAll(f.Name, `\`, "/"), "/"), "./")
		if name == "" || strings.HasSuffix(name, "/") || Hidden(name) {
			continue
		}
		if f.Flags&1 != 0 {
			return nil, fmt.Errorf("%q in the zip is protected by a password", name)
		}
		files[name] = f
	}
	return files, nil
}

// Hidden reports whether any part of a path starts with a dot or is __MACOSX.
func Hidden(path string) bool {
	return strings.Contains("/"+path, "/.") || strings.Contains("/"+path+"/", "/__MACOSX/")
}
