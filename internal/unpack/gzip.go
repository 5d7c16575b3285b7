// Package unpack opens gzip and zip files, and refuses those that would unpack
// past the stated limits.
package unpack

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/klauspost/compress/gzip"
)

// MaxFile is the most that a file read into memory may hold, once unpacked.
const MaxFile = 512 << 20

// ErrTooLarge is the error for a file past MaxFile.
var ErrTooLarge = fmt.Errorf("the file holds more than the limit of %d MiB", MaxFile>>20)

// Gunzip unpacks data if it is gzipped, and otherwise returns it as it is.
func Gunzip(data []byte) ([]byte, error) {
	if !bytes.HasPrefix(data, []byte("\x1f\x8b")) {
		return data, nil
	}
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err == nil {
		// The trailer's size is only a hint: in a file cut short it is noise.
		size := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
		data, err = ReadAll(r, min(size, 64*int64(len(data))))
	}
	if err != nil {
		return nil, fmt.Errorf("unpacking gzip: %w", err)
	}
	return data, nil
}

// ReadAll reads up to MaxFile bytes. It expects about size of them.
func ReadAll(r io.Reader, size int64) ([]byte, error) {
	b := bytes.NewBuffer(make([]byte, 0, min(size, MaxFile)+bytes.MinRead))
	if _, err := b.ReadFrom(io.LimitReader(r, MaxFile)); err != nil {
		return nil, err
	}
	if _, err := io.ReadFull(r, make([]byte, 1)); err == nil {
		return nil, ErrTooLarge
	}
	return b.Bytes(), nil
}
