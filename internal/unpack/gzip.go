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
	text, err := gunzip(data)
	if err != nil {
		return nil, fmt.Errorf("unpacking gzip: %w", err)
	}
	return text, nil
}

// gunzip trusts the size in the trailer only as far as it is likely. Past that it
// measures first, so that a small file cannot take much memory to be refused.
func gunzip(data []byte) ([]byte, error) {
	r, err := gzip.NewReader(bytes.NewReader(data))
	if err != nil {
		return nil, err
	}
	const likelyRatio = 64 // few timetables pack tighter
	stated := int64(binary.LittleEndian.Uint32(data[len(data)-4:]))
	likely := min(stated, likelyRatio*int64(len(data)), MaxFile)
	start, err := ReadAll(io.LimitReader(r, likely), likely)
	if err != nil {
		return nil, err
	}
	rest, err := io.Copy(io.Discard, io.LimitReader(r, MaxFile-likely+1))
	switch {
	case err != nil || rest == 0:
		return start, err
	case likely+rest > MaxFile:
		return nil, ErrTooLarge
	}
	if err := r.Reset(bytes.NewReader(data)); err != nil {
		return nil, err
	}
	return ReadAll(r, likely+rest)
}

// ReadAll reads up to MaxFile bytes. size is how many there are, or 0 if unknown.
func ReadAll(r io.Reader, size int64) ([]byte, error) {
	if size > MaxFile {
		return nil, ErrTooLarge
	}
	b := bytes.NewBuffer(make([]byte, 0, size+bytes.MinRead))
	if _, err := b.ReadFrom(io.LimitReader(r, MaxFile+1)); err != nil {
		return nil, err
	}
	if b.Len() > MaxFile {
		return nil, ErrTooLarge
	}
	return b.Bytes(), nil
}
