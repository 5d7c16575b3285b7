package broker

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"sync"

	kafkago "github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"
)

// maxBatch leaves room for headers under Kafka's default limit of 1 MiB.
const maxBatch = 900 << 10

// ErrTooLarge is the error for a record that its topic refuses even compressed.
var ErrTooLarge error = kafkago.MessageSizeTooLarge

// Write appends records to a partition and returns the offset of the last. It
// tries until ctx ends, and a retry may write a record twice.
func (c *Client) Write(ctx context.Context, t Topic, partition int, records ...Record) (int64, error) {
	return c.write(ctx, t, partition, records, nil)
}

// Producer writes each record once, and is refused on any partition that a
// later producer of the same name has written to.
//
// It takes its id and epoch from the transaction coordinator, but writes
// outside transactions: brokers check the epoch all the same, and readers meet
// no transaction markers.
type Producer struct {
	client *Client
	id     int64
	epoch  int16
	lanes  sync.Map // destination to *lane
}

type destination struct {
	topic     Topic
	partition int
}

// lane numbers one producer's records on one partition.
type lane struct {
	sync.Mutex
	producer *Producer
	sequence int32
	// broken is set once a write's fate is unknown: the next batch would
	// carry its sequence number, and could be dropped as its duplicate.
	broken error
}

// newProducer starts a new epoch for the owner of a partition.
func (c *Client) newProducer(ctx context.Context, partition int) (*Producer, error) {
	p := &Producer{client: c}
	return p, c.retry(ctx, "start a producer epoch", func(ctx context.Context) error {
		made, err := c.api.InitProducerID(ctx, &kafkago.InitProducerIDRequest{
			TransactionalID: fmt.Sprintf("%s.%d", c.config.Prefix, partition), TransactionTimeoutMs: 10_000, ProducerID: -1, ProducerEpoch: -1,
		})
		if err != nil {
			return err
		}
		p.id, p.epoch = int64(made.Producer.ProducerID), int16(made.Producer.ProducerEpoch)
		return made.Error
	})
}

// Write is [Client.Write], but exactly once. After any error but ErrTooLarge the producer is spent.
func (p *Producer) Write(ctx context.Context, t Topic, partition int, records ...Record) (int64, error) {
	found, _ := p.lanes.LoadOrStore(destination{t, partition}, &lane{producer: p})
	l := found.(*lane)
	l.Lock()
	defer l.Unlock()
	if l.broken != nil {
		return 0, l.broken
	}
	last, err := p.client.write(ctx, t, partition, records, l)
	if !errors.Is(err, ErrTooLarge) {
		l.broken = err
	}
	return last, err
}

func (c *Client) write(ctx context.Context, t Topic, partition int, records []Record, l *lane) (last int64, err error) {
	for len(records) > 0 {
		n, size := 1, records[0].size()
		for n < len(records) && size+records[n].size() <= maxBatch {
			n, size = n+1, size+records[n].size()
		}
		batch, err := encode(records[:n], size > maxBatch)
		if err != nil {
			return 0, err
		}
		if l != nil {
			l.stamp(batch)
		}
		err = c.retry(ctx, "write to "+c.Name(t), func(ctx context.Context) error {
			written, err := c.api.RawProduce(ctx, &kafkago.RawProduceRequest{
				Topic: c.Name(t), Partition: partition, RequiredAcks: kafkago.RequireAll,
				RawRecords: protocol.RawRecordSet{Reader: bytes.NewReader(batch)},
			})
			if err != nil {
				return err
			}
			last = written.BaseOffset + int64(n) - 1
			return written.Error
		})
		if err != nil {
			return 0, fmt.Errorf("writing to %s: %w", c.Name(t), err)
		}
		if records = records[n:]; l != nil {
			l.sequence = (l.sequence + int32(n)) & math.MaxInt32
		}
	}
	return last, nil
}

func (r *Record) size() int {
	size := 32 + len(r.Key) + len(r.Value)
	for name, value := range r.Headers {
		size += 8 + len(name) + len(value)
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

// stamp fills in the fields of a batch's header that kafka-go leaves at -1.
func (l *lane) stamp(sized []byte) {
	const checksum, checked, producerID, producerEpoch, baseSequence = 17, 21, 43, 51, 53
	batch := sized[4:]
	binary.BigEndian.PutUint64(batch[producerID:], uint64(l.producer.id))
	binary.BigEndian.PutUint16(batch[producerEpoch:], uint16(l.producer.epoch))
	binary.BigEndian.PutUint32(batch[baseSequence:], uint32(l.sequence))
	binary.BigEndian.PutUint32(batch[checksum:], crc32.Checksum(batch[checked:], crc32.MakeTable(crc32.Castagnoli)))
}
