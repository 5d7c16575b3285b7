package state

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"sync"

	"github.com/klauspost/compress/zstd"
	bolt "go.etcd.io/bbolt"
)

// The readers below take a missing bucket as an empty one. What they return
// is valid only inside the transaction.

func sub(b *bolt.Bucket, path ...string) *bolt.Bucket {
	for _, name := range path {
		if b != nil {
			b = b.Bucket([]byte(name))
		}
	}
	return b
}

// at finds a bucket of a timetable.
func at(tx *bolt.Tx, id string, path ...string) *bolt.Bucket {
	return sub(sub(tx.Bucket([]byte("timetables")), id), path...)
}

func get(b *bolt.Bucket, key string) []byte {
	if b == nil {
		return nil
	}
	return b.Get([]byte(key))
}

func each(b *bolt.Bucket, visit func(key, value []byte) error) error {
	if b == nil {
		return nil
	}
	return b.ForEach(visit)
}

// A large value has a bucket to itself. Otherwise bbolt would write it again
// whenever a key beside it changed.
const largeKey = "value"

func getLarge(b *bolt.Bucket, key string) []byte { return get(sub(b, key), largeKey) }

// read copies a large value of a timetable out of the file.
func (s *Store) read(id, bucket, key string) (data []byte, err error) {
	err = s.db.View(func(tx *bolt.Tx) error {
		data = bytes.Clone(getLarge(at(tx, id, bucket), key))
		return nil
	})
	return data, err
}

// number is a key that sorts as n does.
func number(n int64) string { return string(binary.BigEndian.AppendUint64(nil, uint64(n))) }

func numberOf(key []byte) int64 { return int64(binary.BigEndian.Uint64(key)) }

// writer keeps a transaction's first error, and does nothing after it.
type writer struct {
	tx  *bolt.Tx
	err error
}

func (w *writer) note(err error) {
	if w.err == nil {
		w.err = err
	}
}

// bucket makes the buckets on a path, as far as they are missing.
func (w *writer) bucket(path ...string) *bolt.Bucket {
	return w.under(w.tx.Cursor().Bucket(), path...)
}

func (w *writer) under(b *bolt.Bucket, path ...string) *bolt.Bucket {
	for _, name := range path {
		if w.err != nil {
			return nil
		}
		b, w.err = b.CreateBucketIfNotExists([]byte(name))
	}
	return b
}

func (w *writer) put(b *bolt.Bucket, key string, value []byte) {
	if w.err == nil {
		w.err = b.Put([]byte(key), value)
	}
}

func (w *writer) putLarge(b *bolt.Bucket, key string, value []byte) {
	w.put(w.under(b, key), largeKey, value)
}

func (w *writer) putJSON(b *bolt.Bucket, key string, value any) {
	data, err := json.Marshal(value)
	w.note(err)
	w.put(b, key, data)
}

// remove deletes a value or a bucket, if it is there.
func (w *writer) remove(b *bolt.Bucket, key string) {
	switch {
	case w.err != nil || b == nil:
	case b.Bucket([]byte(key)) != nil:
		w.err = b.DeleteBucket([]byte(key))
	default:
		w.err = b.Delete([]byte(key))
	}
}

// trim deletes the keys up to a number, and with it.
func (w *writer) trim(b *bolt.Bucket, through int64) {
	if w.err != nil || b == nil {
		return
	}
	var old []string
	c := b.Cursor()
	for key, _ := c.First(); key != nil && numberOf(key) <= through; key, _ = c.Next() {
		old = append(old, string(key))
	}
	for _, key := range old {
		w.remove(b, key)
	}
}

const (
	// packWindow bounds the memory of each encoder, and maxUnpacked what a damaged value can claim.
	packWindow  = 1 << 20
	maxUnpacked = 4 << 30
)

// These options cannot fail. zstd's checksum also shows a damaged value.
var (
	packer = sync.OnceValue(func() *zstd.Encoder {
		e, _ := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithWindowSize(packWindow))
		return e
	})
	unpacker = sync.OnceValue(func() *zstd.Decoder {
		d, _ := zstd.NewReader(nil, zstd.WithDecoderMaxMemory(maxUnpacked))
		return d
	})
)

func pack(data []byte) []byte {
	const usualRatio, frame = 6, 64
	return packer().EncodeAll(data, make([]byte, 0, len(data)/usualRatio+frame))
}

func unpack(data []byte) ([]byte, error) { return unpacker().DecodeAll(data, nil) }

func packJSON(value any) ([]byte, error) {
	data, err := json.Marshal(value)
	return pack(data), err
}

func unpackJSON(packed []byte, into any) error {
	data, err := unpack(packed)
	if err != nil {
		return err
	}
	return json.Unmarshal(data, into)
}
