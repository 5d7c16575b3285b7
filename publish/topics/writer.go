package topics

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"sync"

	"go.opentelemetry.io/otel/propagation"

	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/internal/message"
)

// Writer publishes the timetables of one partition of the edits topic. It knows
// what the topics hold from reading them, and writes whatever differs. So one
// rule finishes a publication that was cut short, and mends any other damage.
type Writer struct {
	client    *broker.Client
	producer  *broker.Producer
	partition int
	term      string
	// read gives the offset up to which each partition has been seen. Only Open and Audit touch it.
	read map[place]int64

	// found is the summaries that Open found, until Holds has looked at them.
	found map[string][]byte

	mu sync.Mutex
	// held gives the hashes of the blocks on the topic, by timetable and id.
	held map[string]map[string]string
	// written gives the offset after this writer's last record on each partition.
	written map[place]int64
}

type place struct {
	topic     broker.Topic
	partition int
}

// Open reads what the topics hold of a partition's timetables. Term is that of the partition's table.
func Open(ctx context.Context, c *broker.Client, p *broker.Producer, partition int, term int64) (*Writer, error) {
	w := &Writer{
		client: c, producer: p, partition: partition, term: strconv.FormatInt(term, 10), read: map[place]int64{},
		found: map[string][]byte{}, held: map[string]map[string]string{}, written: map[place]int64{},
	}
	for _, t := range []broker.Topic{broker.Blocks, broker.Schedules} {
		// A timetable's partitions on two topics are its hash modulo their counts.
		period := gcd(c.Partitions(t), c.Partitions(broker.Edits))
		for n := partition % period; n < c.Partitions(t); n += period {
			end, err := c.ScanAll(ctx, t, n, func(r broker.Record) { w.note(t, r) })
			if err != nil {
				return nil, err
			}
			w.read[place{t, n}] = end
		}
	}
	return w, nil
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// subject reads a key, and reports whether its timetable is this writer's.
func (w *Writer) subject(t broker.Topic, key string) (id, block string, ours bool) {
	id = key
	if slash := strings.LastIndexByte(key, '/'); t == broker.Blocks && slash >= 0 {
		id, block = key[:slash], key[slash+1:]
	}
	return id, block, w.client.Home(broker.Edits, id) == w.partition
}

func (w *Writer) note(t broker.Topic, r broker.Record) {
	id, block, ours := w.subject(t, r.Key)
	if !ours {
		return
	}
	if t == broker.Schedules {
		w.found[id] = r.Value
		if r.Value == nil {
			delete(w.found, id)
		}
		return
	}
	blocks := w.blocks(id)
	blocks[block] = statedHash(r.Value)
	if r.Value == nil {
		delete(blocks, block)
	}
	w.keep(id, blocks)
}

// statedHash reads no further than a block's stamp, since a takeover goes through every version of every block.
func statedHash(value []byte) string {
	const field = `,"hash":"` // within a JSON string the quotes would be escaped
	_, rest, _ := bytes.Cut(value, []byte(field))
	hash, _, _ := bytes.Cut(rest, []byte(`"`))
	return string(hash)
}

func (w *Writer) blocks(id string) map[string]string {
	w.mu.Lock()
	defer w.mu.Unlock()
	if blocks := w.held[id]; blocks != nil {
		return blocks
	}
	return map[string]string{}
}

func (w *Writer) keep(id string, blocks map[string]string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.held[id] = blocks
	if len(blocks) == 0 {
		delete(w.held, id)
	}
}

func hashesOf(refs []message.BlockRef) map[string]string {
	hashes := make(map[string]string, len(refs))
	for _, ref := range refs {
		hashes[ref.ID] = ref.Hash
	}
	return hashes
}

// Holds reports whether Open found a publication whole, and nothing else of its
// timetable. Ask once for each timetable, before any Send.
func (w *Writer) Holds(id string, sequence int64, deleted bool) bool {
	value := w.found[id]
	delete(w.found, id)
	if deleted {
		return value == nil && len(w.blocks(id)) == 0
	}
	var summary message.Summary
	return json.Unmarshal(value, &summary) == nil && summary.Sequence == sequence && maps.Equal(w.blocks(id), hashesOf(summary.Blocks))
}

// Send writes one publication: the blocks that the topic lacks, and once Kafka
// has them, the summary. A nil e is the timetable's deletion. After an error, send
// the same publication again. Calls for one timetable must not overlap.
func (w *Writer) Send(ctx context.Context, id string, sequence int64, e *Encoded) error {
	headers := map[string]string{message.SequenceHeader: strconv.FormatInt(sequence, 10), message.TermHeader: w.term}
	propagation.TraceContext{}.Inject(ctx, propagation.MapCarrier(headers))
	have, want := w.blocks(id), map[string]string{}
	summary := broker.Record{Key: id, Headers: headers}
	var blocks []broker.Record
	if e != nil {
		summary.Value, want = e.Summary, hashesOf(e.refs)
		for i, ref := range e.refs {
			if have[ref.ID] == ref.Hash {
				continue
			}
			value, err := json.Marshal(message.Stamp{Timetable: id, Revision: e.Schedule.Revision, Sequence: sequence, Hash: ref.Hash})
			if err != nil {
				return err
			}
			// This makes a message.Block, and keeps the very bytes that were hashed.
			value[len(value)-1] = ','
			blocks = append(blocks, broker.Record{Key: id + "/" + ref.ID, Value: append(value, e.blocks[i][1:]...), Headers: headers})
		}
	}
	for _, block := range slices.Sorted(maps.Keys(have)) {
		if _, kept := want[block]; !kept {
			blocks = append(blocks, broker.Record{Key: id + "/" + block, Headers: headers})
		}
	}
	if err := w.write(ctx, broker.Blocks, id, blocks...); err != nil {
		return err
	}
	w.keep(id, want)
	return w.write(ctx, broker.Schedules, id, summary)
}

func (w *Writer) write(ctx context.Context, t broker.Topic, id string, records ...broker.Record) error {
	at := place{t, w.client.Home(t, id)}
	last, err := w.producer.Write(ctx, t, at.partition, records...)
	if err == nil && len(records) > 0 {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.written[at] = max(w.written[at], last+1)
	}
	return err
}

// Audit fails if anyone else has written about the writer's timetables since
// Open, or if a topic has lost its records. Opening again shows what to mend.
func (w *Writer) Audit(ctx context.Context) error {
	for at, offset := range w.read {
		w.mu.Lock()
		written := w.written[at]
		w.mu.Unlock()
		var foreign error
		end, err := w.client.Scan(ctx, at.topic, at.partition, offset, func(r broker.Record) {
			if _, _, ours := w.subject(at.topic, r.Key); ours && r.Headers[message.TermHeader] != w.term {
				foreign = fmt.Errorf("another writer put %.300q on %s, at offset %d", r.Key, w.client.Name(at.topic), r.Offset)
			}
		})
		if err = cmp.Or(foreign, err); err != nil {
			return err
		}
		if end < written {
			return fmt.Errorf("%s was cut or made anew: it ends at offset %d, and had reached %d", w.client.Name(at.topic), end, written)
		}
		w.read[at] = end
	}
	return nil
}
