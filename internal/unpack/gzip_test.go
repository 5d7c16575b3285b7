package unpack

import (
	"bytes"
	"errors"
	"testing"

	"github.com/klauspost/compress/gzip"
)

func TestGunzip(t *testing.T) {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write(make([]byte, 1<<20))
	_ = z.Close()
	// In files joined end to end, the last trailer gives only the last one's size.
	if text, err := Gunzip(bytes.Repeat(b.Bytes(), 3)); err != nil || len(text) != 3<<20 {
		t.Errorf("got %d bytes, %v", len(text), err)
	}
	if _, err := Gunzip(bytes.Repeat(b.Bytes(), MaxFile>>20+1)); !errors.Is(err, ErrTooLarge) {
		t.Errorf("past the limit, got %v", err)
	}
	b.Bytes()[b.Len()-6]++
	if _, err := Gunzip(b.Bytes()); !errors.Is(err, gzip.ErrChecksum) {
		t.Errorf("with a wrong checksum, got %v", err)
	}
}
