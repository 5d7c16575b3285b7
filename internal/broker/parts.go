package broker

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A value past the message limit is written as parts, and then a record that
// lists their offsets. A reader holds nothing while the parts go by, so it can
// stop and resume anywhere, and the parts of a writer that died are ignored.
const (
	// PartHeader marks a part.
	PartHeader = "reblock-part"
	// PartsHeader lists the parts of a record's value.
	PartsHeader = "reblock-parts"
)

// maxParts bounds what a list can make a reader fetch.
const maxParts = 4096

// ErrParts is the error for a list of parts that cannot be followed.
var ErrParts = errors.New("the parts of the value cannot be read")

// recordRoom is what a record may need beside its value: a key, a label and a trace.
const recordRoom = 2 << 10

// MaxValue is the largest value that a topic is thought to take without parts.
func (c *Client) MaxValue(t Topic) int { return int(c.batchLimits[t].Load()) - recordRoom }

// Fit calls write with the largest value that a topic takes, and again with a
// smaller one for as long as the topic proves to take less.
func (c *Client) Fit(t Topic, write func(maxValue int) error) error {
	for {
		size := c.MaxValue(t)
		err := write(size)
		if !errors.Is(err, ErrTooLarge) || c.MaxValue(t) >= size {
			return err
		}
	}
}

// WriteParts writes a value in pieces of a size, and returns the list of their offsets.
func (c *Client) WriteParts(ctx context.Context, t Topic, partition int, key string, value []byte, size int) (string, error) {
	if len(value) > size*maxParts {
		return "", fmt.Errorf("%w: %d bytes need more than %d parts on %s: raise its max.message.bytes", ErrTooLarge, len(value), maxParts, c.Name(t))
	}
	var offsets []string
	for piece := range slices.Chunk(value, size) {
		offset, err := c.Write(ctx, t, partition, Record{Key: key, Value: piece, Headers: map[string]string{PartHeader: "1"}})
		if err != nil {
			return "", err
		}
		offsets = append(offsets, strconv.FormatInt(offset, 10))
	}
	return strings.Join(offsets, ","), nil
}

// ReadParts reads the parts that the record at the offset before lists, up to limit bytes in all.
func (c *Client) ReadParts(ctx context.Context, t Topic, partition int, list string, before int64, limit int) (value []byte, err error) {
	if list == "" {
		return []byte{}, nil
	}
	if strings.Count(list, ",") >= maxParts {
		return nil, fmt.Errorf("%w: there are more than %d", ErrParts, maxParts)
	}
	var batch Batch
	for text := range strings.SplitSeq(list, ",") {
		offset, err := strconv.ParseInt(strings.TrimSpace(text), 10, 64)
		if err != nil || offset < 0 || offset >= before {
			return nil, fmt.Errorf("%w: %.40q is not the offset of an earlier record", ErrParts, text)
		}
		isPart := func(r Record) bool { _, part := r.Headers[PartHeader]; return part && r.Offset == offset }
		if !slices.ContainsFunc(batch.Records, isPart) {
			batch, err = c.Fetch(ctx, t, partition, offset, 0)
			if err != nil && !errors.Is(err, ErrGone) {
				return nil, err
			}
		}
		i := slices.IndexFunc(batch.Records, isPart)
		if i < 0 {
			return nil, fmt.Errorf("%w: there is no part at offset %d", ErrParts, offset)
		}
		value = append(value, batch.Records[i].Value...)
		if len(value) > limit {
			return nil, fmt.Errorf("%w: they hold more than the limit of %d MiB", ErrParts, limit>>20)
		}
	}
	return value, nil
}
