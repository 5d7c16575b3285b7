package broker

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
	"github.com/segmentio/kafka-go/protocol/fetch"
)

// ErrGone is the error for an offset that the partition does not hold.
var ErrGone error = kafkago.OffsetOutOfRange

// Batch is the result of one fetch.
type Batch struct {
	Records []Record
	// Next is the offset to fetch next. End is the first that is not yet committed.
	Next, End int64
}

// Fetch reads committed records from an offset on, and waits up to wait for some.
func (c *Client) Fetch(ctx context.Context, t Topic, partition int, offset int64, wait time.Duration) (batch Batch, err error) {
	const readCommitted, most = 1, 4 << 20
	request := &fetch.Request{
		ReplicaID: -1, MaxWaitTime: int32(wait.Milliseconds()), MinBytes: 1, MaxBytes: most, IsolationLevel: readCommitted, SessionEpoch: -1,
		Topics: []fetch.RequestTopic{{Topic: c.Name(t), Partitions: []fetch.RequestPartition{{
			Partition: int32(partition), CurrentLeaderEpoch: -1, FetchOffset: offset, LogStartOffset: -1, PartitionMaxBytes: most,
		}}}},
	}
	err = c.retry(ctx, "read "+c.Name(t), func(ctx context.Context) error {
		// Client.Fetch drops the list of aborted transactions, so go beneath it.
		message, err := c.transport.RoundTrip(ctx, c.api.Addr, request)
		if err != nil {
			return err
		}
		response := message.(*fetch.Response)
		if len(response.Topics) == 0 || len(response.Topics[0].Partitions) == 0 {
			return fmt.Errorf("an empty answer, with error code %d", response.ErrorCode)
		}
		batch, err = committed(&response.Topics[0].Partitions[0], offset)
		return err
	})
	return batch, err
}

// committed keeps the records from an offset on that are neither transaction
// markers nor part of an aborted transaction.
func committed(p *fetch.ResponsePartition, from int64) (Batch, error) {
	result := Batch{Next: from, End: p.LastStableOffset}
	stream, ok := p.RecordSet.Records.(*protocol.RecordStream)
	if !ok || p.ErrorCode != 0 {
		return result, errorOf(p.ErrorCode)
	}
	aborted := p.AbortedTransactions
	for _, batch := range stream.Records {
		records, err := readAll(batch)
		if err != nil {
			return result, err
		}
		if len(records) > 0 {
			result.Next = max(result.Next, records[len(records)-1].Offset+1)
		}
		switch b := batch.(type) {
		case *protocol.ControlBatch:
			// A marker ends whichever transaction its producer had open.
			aborted = slices.DeleteFunc(aborted, openAt(b.ProducerID, b.BaseOffset))
			continue
		case *protocol.RecordBatch:
			result.Next = max(result.Next, b.BaseOffset+1) // compaction may have emptied it
			if b.Attributes.Transactional() && slices.ContainsFunc(aborted, openAt(b.ProducerID, b.BaseOffset)) {
				continue
			}
		}
		result.Records = append(result.Records, slices.DeleteFunc(records, func(r Record) bool { return r.Offset < from })...)
	}
	// Compaction can leave a batch with no record at this offset or after it.
	result.Next = max(result.Next, from+1)
	return result, nil
}

func openAt(producer, offset int64) func(fetch.ResponseTransaction) bool {
	return func(t fetch.ResponseTransaction) bool { return t.ProducerID == producer && t.FirstOffset <= offset }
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

// Range gives a partition's first offset, and the first that is not yet committed.
func (c *Client) Range(ctx context.Context, t Topic, partition int) (first, end int64, err error) {
	err = c.retry(ctx, "list offsets of "+c.Name(t), func(ctx context.Context) error {
		listed, err := c.api.ListOffsets(ctx, &kafkago.ListOffsetsRequest{
			IsolationLevel: kafkago.ReadCommitted,
			Topics:         map[string][]kafkago.OffsetRequest{c.Name(t): {kafkago.FirstOffsetOf(partition), kafkago.LastOffsetOf(partition)}},
		})
		if err != nil {
			return err
		}
		for _, p := range listed.Topics[c.Name(t)] {
			if p.Error != nil {
				return p.Error
			}
			if first, end = p.FirstOffset, p.LastOffset; first >= 0 && end >= 0 {
				return nil
			}
		}
		return kafkago.LeaderNotAvailable
	})
	return first, end, err
}
