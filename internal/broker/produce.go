package broker

import (
	"bytes"
	"context"
	"errors"
	"fmt"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
)

const (
	// maxBatch leaves room under Kafka's default limit of 1 MiB.
	maxBatch = 900 << 10
	// minBatch is as far as batches shrink to suit a topic.
	minBatch = 8 << 10
	// batchOverhead is a batch's header and length.
	batchOverhead = 65
	// These are generous for the lengths and offsets that go with a record, and with each of its headers.
	recordOverhead = 32
	headerOverhead = 8
)

// ErrTooLarge is the error for a record that its topic refuses, alone and compressed.
var ErrTooLarge error = kafkago.MessageSizeTooLarge

// Write appends records to a partition and returns the offset of the last. It
// tries until ctx ends, and a retry may write a record twice.
func (c *Client) Write(ctx context.Context, t Topic, partition int, records ...Record) (int64, error) {
	return c.write(ctx, destination{t, partition}, records, c.produceOrRetry)
}

type destination struct {
	topic     Topic
	partition int
}

// sender writes one encoded batch of so many records, and returns the offset of the first.
type sender func(ctx context.Context, to destination, batch []byte, records int) (int64, error)

// write sends records in batches that suit their topic.
func (c *Client) write(ctx context.Context, to destination, records []Record, send sender) (last int64, err error) {
	t := to.topic
	for len(records) > 0 {
		limit := c.batchLimits[t].Load()
		n, size := fill(records, limit)
		compress := size > limit
		batch, err := encode(records[:n], compress)
		if err != nil {
			return 0, err
		}
		first, err := send(ctx, to, batch, n)
		tooLarge := errors.Is(err, ErrTooLarge) || errors.Is(err, kafkago.RecordListTooLarge)
		switch {
		case tooLarge && !compress && limit > minBatch:
			// The topic's limit may be hidden from this client, or may have been lowered.
			c.batchLimits[t].CompareAndSwap(limit, max(minBatch, size/2))
			continue
		case tooLarge:
			return 0, fmt.Errorf("%s refuses a record of %d bytes: raise its max.message.bytes (%w)", c.Name(t), size, ErrTooLarge)
		case err != nil:
			return 0, fmt.Errorf("writing to %s: %w", c.Name(t), err)
		}
		records, last = records[n:], first+int64(n)-1
	}
	return last, nil
}

// fill counts the records that go in the next batch: at least one.
func fill(records []Record, limit int64) (n int, size int64) {
	size = batchOverhead
	for _, r := range records {
		more := int64(r.size())
		if n > 0 && size+more > limit {
			break
		}
		n, size = n+1, size+more
	}
	return n, size
}

func (c *Client) produce(ctx context.Context, to destination, batch []byte, _ int) (int64, error) {
	written, err := c.api.RawProduce(ctx, &kafkago.RawProduceRequest{
		Topic: c.Name(to.topic), Partition: to.partition, RequiredAcks: kafkago.RequireAll,
		RawRecords: protocol.RawRecordSet{Reader: bytes.NewReader(batch)},
	})
	if err != nil {
		return 0, err
	}
	return written.BaseOffset, written.Error
}

func (c *Client) produceOrRetry(ctx context.Context, to destination, batch []byte, records int) (first int64, err error) {
	err = c.retry(ctx, "write to "+c.Name(to.topic), func(ctx context.Context) error {
		first, err = c.produce(ctx, to, batch, records)
		return err
	})
	return first, err
}

func (r *Record) size() int {
	size := recordOverhead + len(r.Key) + len(r.Value)
	for name, value := range r.Headers {
		size += headerOverhead + len(name) + len(value)
	}
	return size
}

// encode makes one record batch, with its length in front. The broker's limit
// is on the compressed size, and gzip is the codec that every client has.
func encode(records []Record, compress bool) ([]byte, error) {
	converted := make([]protocol.Record, len(records))
	for i, r := range records {
		converted[i].Value = protocol.NewBytes(r.Value)
		if r.Key != "" {
			converted[i].Key = protocol.NewBytes([]byte(r.Key))
		}
		for name, value := range r.Headers {
			converted[i].Headers = append(converted[i].Headers, protocol.Header{Key: name, Value: []byte(value)})
		}
	}
	set := protocol.RecordSet{Version: 2, Records: protocol.NewRecordReader(converted...)}
	if compress {
		set.Attributes = protocol.Gzip
	}
	var batch bytes.Buffer
	_, err := set.WriteTo(&batch)
	return batch.Bytes(), err
}
