package edits

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/internal/broker"
	"github.com/reblock/reblock/internal/message"
)

// chunkSize is the most records in a chunk, unless a transaction has more.
const chunkSize = 100

// ErrOtherLog is the error for a position that does not lie in the log that Kafka now has.
var ErrOtherLog = errors.New("the edits topic was cut or made anew")

// Chunk is events that are stored together, and the position after them.
type Chunk struct {
	Events  []*message.Event
	Reached message.Position
	// Lag counts the records that are still not applied then.
	Lag int64
}

// Read fetches what follows a position, waiting up to wait for it, and hands it
// to apply chunk by chunk. It calls apply at least once.
//
// The events of a transaction come at its commit. Kafka's own way is to hold
// back all that follows an open transaction, which lets an editor that dies in
// one stall the partition. Either order depends on the log alone.
func Read(ctx context.Context, c *broker.Client, at message.Position, wait time.Duration, apply func(Chunk) error) error {
	batch, err := c.Fetch(ctx, broker.Edits, at.Partition, at.Next, wait)
	if errors.Is(err, broker.ErrGone) {
		return fmt.Errorf("%w: it does not hold offset %d", ErrOtherLog, at.Next)
	} else if err != nil {
		return fmt.Errorf("reading edits from offset %d: %w", at.Next, err)
	}
	if len(batch.Records) == 0 {
		at.Next = batch.Next
		return apply(Chunk{Reached: at, Lag: lag(at, batch.End)})
	}
	// The log may have been replaced, and have grown past the position, between any two fetches.
	same, err := continues(ctx, c, at)
	if err != nil {
		return err
	}
	if !same {
		return ErrOtherLog
	}
	for records := range slices.Chunk(batch.Records, chunkSize) {
		var events []*message.Event
		for _, r := range records {
			due, err := eventsAt(ctx, c, at, r)
			if err != nil {
				return err
			}
			events, at = append(events, due...), after(at, r)
		}
		if err := apply(Chunk{events, at, lag(at, batch.End)}); err != nil {
			return err
		}
	}
	return nil
}

func lag(at message.Position, end int64) int64 {
	waiting := max(0, end-at.Next)
	for _, t := range at.Open {
		waiting += int64(t.Records)
	}
	return waiting
}

// openBy is the index of a producer's open transaction, or -1.
func openBy(at message.Position, producer int64) int {
	return slices.IndexFunc(at.Open, func(t message.Transaction) bool { return t.Producer == producer })
}

// after moves a position past a record.
func after(at message.Position, r broker.Record) message.Position {
	at.Next, at.Last = r.Offset+1, markOf(r)
	if at.First == (message.Mark{}) {
		at.First = at.Last
	}
	if r.Kind == broker.Plain {
		return at
	}
	at.Open = slices.Clone(at.Open)
	switch i := openBy(at, r.Producer); {
	case r.Kind == broker.Transactional && i < 0:
		at.Open = append(at.Open, message.Transaction{Producer: r.Producer, From: r.Offset, Records: 1})
	case r.Kind == broker.Transactional:
		at.Open[i].Records++
	case i >= 0:
		at.Open = slices.Delete(at.Open, i, i+1)
	}
	return at
}

// eventsAt returns the events that take effect at a record.
func eventsAt(ctx context.Context, c *broker.Client, at message.Position, r broker.Record) (events []*message.Event, err error) {
	var records []broker.Record
	if i := openBy(at, r.Producer); r.Kind == broker.Commit && i >= 0 {
		if records, err = committed(ctx, c, at.Partition, at.Open[i], r.Offset); err != nil {
			return nil, err
		}
	} else if r.Kind == broker.Plain {
		records = []broker.Record{r}
	}
	for _, record := range records {
		e, err := eventOf(ctx, c, at.Partition, record)
		if err != nil {
			return nil, err
		}
		if e != nil {
			e.Place, events = r.Offset, append(events, e)
		}
	}
	return events, nil
}

// committed reads a transaction's records again, so that none has to be held while it is open.
func committed(ctx context.Context, c *broker.Client, partition int, t message.Transaction, commit int64) (records []broker.Record, _ error) {
	for offset := t.From; offset < commit && len(records) < t.Records; {
		batch, err := c.Fetch(ctx, broker.Edits, partition, offset, 0)
		if errors.Is(err, broker.ErrGone) {
			return nil, fmt.Errorf("%w: it does not hold the transaction from offset %d", ErrOtherLog, t.From)
		} else if err != nil {
			return nil, err
		}
		for _, r := range batch.Records {
			if r.Kind == broker.Transactional && r.Producer == t.Producer && r.Offset < commit {
				records = append(records, r)
			}
		}
		offset = batch.Next
	}
	return records, nil
}

func markOf(r broker.Record) message.Mark {
	hash := xxhash.New()
	_, _ = hash.WriteString(r.Key) // a hash takes all that it is given
	_, _ = hash.Write(r.Value)
	return message.Mark{Offset: r.Offset, Time: r.Time.UnixMilli(), Hash: hash.Sum64()}
}

// continues reports whether the log still has the last record that was read, or has dropped it for its age.
func continues(ctx context.Context, c *broker.Client, at message.Position) (bool, error) {
	if at.Last == (message.Mark{}) {
		return true, nil
	}
	r, err := c.RecordAt(ctx, broker.Edits, at.Partition, at.Last.Offset)
	if !errors.Is(err, broker.ErrGone) {
		return markOf(r) == at.Last, err
	}
	first, _, err := c.Range(ctx, broker.Edits, at.Partition)
	return first > at.Last.Offset, err
}

// Resumed is where reading goes on.
type Resumed struct {
	// Position has a new lineage if the log is another.
	Position message.Position
	// End is the log's end.
	End int64
	// Loss is set if some edits may never be applied, and says why.
	Loss string
}

// Resume finds where to go on from a position, in whatever log Kafka now has.
func Resume(ctx context.Context, c *broker.Client, at message.Position) (Resumed, error) {
	first, end, err := c.Range(ctx, broker.Edits, at.Partition)
	if err != nil {
		return Resumed{}, err
	}
	same, err := continues(ctx, c, at)
	if err != nil {
		return Resumed{}, err
	}
	if !same || at.Next > end {
		return startOver(ctx, c, at, first, end)
	}
	r := Resumed{Position: at, End: end}
	r.Position.Next = max(at.Next, first)
	r.Position.Open = slices.DeleteFunc(slices.Clone(at.Open), func(t message.Transaction) bool { return t.From < first })
	if at.Next > 0 && at.Next < first || len(r.Position.Open) < len(at.Open) {
		r.Loss = fmt.Sprintf("edits before offset %d passed retention before any daemon had saved them", first)
	}
	if at.Last != (message.Mark{}) || at.Next <= first {
		return r, nil
	}
	// The first release kept no marks, so the log as it is now must be taken on trust.
	last, err := c.RecordAt(ctx, broker.Edits, at.Partition, at.Next-1)
	r.Position.First, r.Position.Last = markOf(last), markOf(last)
	return r, err
}

// startOver begins a lineage. All of a new log is yet to be applied. A log that
// was only cut, as by an unclean election, still starts with edits that were.
func startOver(ctx context.Context, c *broker.Client, at message.Position, first, end int64) (Resumed, error) {
	r := Resumed{Position: message.Position{Partition: at.Partition, Lineage: rand.Text(), Next: first}, End: end}
	oldest, err := c.RecordAt(ctx, broker.Edits, at.Partition, at.First.Offset)
	if err != nil && !errors.Is(err, broker.ErrGone) {
		return r, err
	}
	if first == 0 && markOf(oldest) != at.First {
		r.Loss = "the edits topic was made anew: going on from its start"
		return r, nil
	}
	r.Position.Next = -1
	end, err = c.Scan(ctx, broker.Edits, at.Partition, first, func(record broker.Record) {
		if r.Position.Next < 0 && record.Time.UnixMilli() > at.Last.Time {
			r.Position.Next = record.Offset
		}
	})
	if r.Position.Next < 0 {
		r.Position.Next = end
	}
	r.Loss = fmt.Sprintf("the edits topic was cut: going on from offset %d, the first that is newer than the last edit applied", r.Position.Next)
	return r, err
}
