package broker

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
)

// Table is one partition of the snapshots topic, used as a map with one writer
// and values of any size.
type Table struct {
	producer  *Producer
	partition int
	mu        sync.Mutex
	// parts holds, by key, the keys of its parts that have no tombstone yet.
	parts map[string][]string
}

const fenceKey = "fence"

// OpenTable shuts out every earlier writer, and then reads what they left.
func (p *Producer) OpenTable(ctx context.Context, partition int) (*Table, map[string][]byte, error) {
	fence, err := p.Write(ctx, Snapshots, partition, Record{Key: fenceKey, Value: []byte{1}})
	if err != nil {
		return nil, nil, err
	}
	t := &Table{producer: p, partition: partition, parts: map[string][]string{}}
	latest := map[string]Record{}
	offset, _, err := p.client.Range(ctx, Snapshots, partition)
	for err == nil && offset < fence {
		var batch Batch
		batch, err = p.client.Fetch(ctx, Snapshots, partition, offset, 0)
		for _, r := range batch.Records {
			_, part := r.Headers[PartHeader]
			switch owner := r.Key[:max(0, strings.LastIndexByte(r.Key, '#'))]; {
			case part && r.Value == nil:
				t.parts[owner] = slices.DeleteFunc(t.parts[owner], func(key string) bool { return key == r.Key })
			case part:
				t.parts[owner] = append(t.parts[owner], r.Key)
			case r.Value == nil:
				delete(latest, r.Key)
			case r.Key != fenceKey:
				latest[r.Key] = r
			}
		}
		offset = batch.Next
	}
	if err != nil {
		return nil, nil, fmt.Errorf("reading %s: %w", p.client.Name(Snapshots), err)
	}
	values := make(map[string][]byte, len(latest))
	for key, r := range latest {
		if list, split := r.Headers[PartsHeader]; split {
			if r.Value, err = p.client.Join(ctx, Snapshots, partition, list, r.Offset, math.MaxInt); err != nil {
				return nil, nil, fmt.Errorf("snapshot %q: %w", key, err)
			}
		}
		values[key] = r.Value
	}
	return t, values, nil
}

// Put replaces a key's value, whole or not at all. Calls for one key must not overlap.
func (t *Table) Put(ctx context.Context, key string, value []byte) error {
	head := Record{Key: key, Value: value}
	var parts []string
	if len(value) > MaxValue {
		// Fresh keys keep compaction off the old parts until the new head is in.
		list, err := Split(value, func(part Record) (int64, error) {
			part.Key = key + "#" + rand.Text()
			parts = append(parts, part.Key)
			return t.producer.Write(ctx, Snapshots, t.partition, part)
		})
		if err != nil {
			return err
		}
		head.Value, head.Headers = []byte{1}, map[string]string{PartsHeader: list}
	}
	records := []Record{head}
	t.mu.Lock()
	for _, old := range t.parts[key] {
		records = append(records, Record{Key: old, Headers: map[string]string{PartHeader: "1"}})
	}
	t.parts[key] = parts
	t.mu.Unlock()
	_, err := t.producer.Write(ctx, Snapshots, t.partition, records...)
	return err
}
