package broker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
)

// ErrGone is the error for an offset that the partition does not hold.
var ErrGone error = kafkago.OffsetOutOfRange

// fetchSize is how much one fetch asks for. A larger batch comes all the same.
const fetchSize = 4 << 20

// Batch is the result of one fetch.
type Batch struct {
	Records []Record
	// Next is the offset to fetch next, and End the partition's end.
	Next, End int64
}

// Fetch reads records from an offset on, and waits up to wait for some. It
// gives transactions as they are in the log: open, aborted and with their markers.
func (c *Client) Fetch(ctx context.Context, t Topic, partition int, offset int64, wait time.Duration) (Batch, error) {
	return c.fetch(ctx, t, partition, offset, wait, fetchSize)
}

// RecordAt returns the record at an offset, or ErrGone.
func (c *Client) RecordAt(ctx context.Context, t Topic, partition int, offset int64) (Record, error) {
	for {
		batch, err := c.fetch(ctx, t, partition, offset, 0, 1)
		switch {
		case err != nil:
			return Record{}, err
		case len(batch.Records) > 0 && batch.Records[0].Offset == offset:
			return batch.Records[0], nil
		case batch.End > offset:
			return Record{}, ErrGone
		}
		// A new leader may show a fetch the log's end a moment late, but never Range.
		_, end, err := c.Range(ctx, t, partition)
		if err != nil || end <= offset {
			return Record{}, cmp.Or(err, ErrGone)
		}
	}
}

// Scan visits the records from an offset to the partition's end, and returns that end.
func (c *Client) Scan(ctx context.Context, t Topic, partition int, offset int64, visit func(Record)) (int64, error) {
	for {
		batch, err := c.Fetch(ctx, t, partition, offset, 0)
		if err != nil {
			return offset, fmt.Errorf("reading %s from offset %d: %w", c.Name(t), offset, err)
		}
		for _, r := range batch.Records {
			visit(r)
		}
		offset = batch.Next
		if offset >= batch.End {
			return offset, nil
		}
	}
}

// ScanAll is Scan from the partition's first offset.
func (c *Client) ScanAll(ctx context.Context, t Topic, partition int, visit func(Record)) (int64, error) {
	first, _, err := c.Range(ctx, t, partition)
	if err != nil {
		return 0, err
	}
	return c.Scan(ctx, t, partition, first, visit)
}

func (c *Client) fetch(ctx context.Context, t Topic, partition int, offset int64, wait time.Duration, size int32) (batch Batch, err error) {
	request := &fetch.Request{
		ReplicaID: -1, MaxWaitTime: int32(wait.Milliseconds()), MinBytes: 1, MaxBytes: size, SessionEpoch: -1,
		Topics: []fetch.RequestTopic{{Topic: c.Name(t), Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), CurrentLeaderEpoch: -1, FetchOffset: offset, LogStartOffset: -1, PartitionMaxBytes: size,
		}}}},
	}
	err = c.retry(ctx, "read "+c.Name(t), func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, requestTimeout)
		defer cancel()
		// Client.Fetch hides the batches' producers and markers, so go beneath it.
		message, err := c.transport.RoundTrip(ctx, c.api.Addr, request)
		if err != nil {
			return err
		}
		response := message.(*fetch.Response)
		if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
			return fmt.Errorf("an empty answer, with error code %d", response.ErrorCode)
		}
		batch, err = decode(&response.Topics[0].Partitions[0], offset)
		if err == nil && batch.End < offset {
			// A new leader holds the records before it, but does not yet know that they are safe.
			return kafkago.OffsetNotAvailable
		}
		return err
	})
	return batch, err
}

// decode keeps the records from an offset on.
func decode(p *fetch.ResponsePartition, from int64) (Batch, error) {
	result := Batch{Next: from, End: p.HighWatermark}
	stream, ok := p.RecordSet.Records.(*protocol.RecordStream)
	if !ok || p.ErrorCode != 0 {
		return result, errorOf(p.ErrorCode)
	}
	for _, batch := range stream.Records {
		records, err := readAll(batch)
		if err != nil {
			return result, err
		}
		if b, isData := batch.(*protocol.RecordBatch); isData {
			result.Next = max(result.Next, b.BaseOffset+1) // compaction may have emptied it
		}
		for _, r := range records {
			if r.Offset >= from {
				r.Kind, r.Producer = kindOf(batch, r)
				result.Records, result.Next = append(result.Records, r), max(result.Next, r.Offset+1)
			}
		}
	}
	// Compaction can leave a batch with no record at this offset or after it.
	result.Next = max(result.Next, from+1)
	return result, nil
}

// commitKey is the key of a commit marker: version 0, type 1.
const commitKey = "\x00\x00\x00\x01"

func kindOf(batch protocol.RecordReader, r Record) (_ Kind, producer int64) {
	switch b := batch.(type) {
	case *protocol.ControlBatch:
		if r.Key == commitKey {
			return Commit, b.ProducerID
		}
		return Abort, b.ProducerID
	case *protocol.RecordBatch:
		if b.Attributes.Transactional() {
			return Transactional, b.ProducerID
		}
	}
	return Plain, 0
}

func readAll(batch protocol.RecordReader) (records []Record, err error) {
	for {
		r, err := batch.ReadRecord()
		if errors.Is(err, io.EOF) {
			return records, nil
		} else if err != nil {
			return nil, err
		}
		key, keyErr := drain(r.Key)
		value, valueErr := drain(r.Value)
		if err := errors.Join(keyErr, valueErr); err != nil {
			return nil, err
		}
		headers := make(map[string]string, len(r.Headers))
		for _, h := range r.Headers {
			headers[h.Key] = string(h.Value)
		}
		records = append(records, Record{Key: string(key), Value: value, Headers: headers, Offset: r.Offset, Time: r.Time})
	}
}

func drain(b protocol.Bytes) ([]byte, error) {
	if b == nil {
		return nil, nil
	}
	data, err := protocol.ReadAll(b)
	return data, errors.Join(err, b.Close())
}

// Range gives a partition's first offset and its end.
func (c *Client) Range(ctx context.Context, t Topic, partition int) (first, end int64, err error) {
	err = c.retry(ctx, "list offsets of "+c.Name(t), func(ctx context.Context) error {
		listed, err := c.api.ListOffsets(ctx, &kafkago.ListOffsetsRequest{
			Topics: map[string][]kafkago.OffsetRequest{c.Name(t): {kafkago.FirstOffsetOf(partition), kafkago.LastOffsetOf(partition)}},
		})
		if err != nil {
			return err
		}
		for _, p := range listed.Topics[c.Name(t)] {
			if p.Error != nil {
				return p.Error
			}
			first, end = p.FirstOffset, p.LastOffset
			if first >= 0 && end >= 0 {
				return nil
			}
		}
		return kafkago.LeaderNotAvailable
	})
	return first, end, err
}
