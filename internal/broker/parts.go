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
	// MaxValue is the largest value that needs no parts.
	MaxValue = 800 << 10
)

// maxParts bounds what a list can make a reader fetch.
const maxParts = 1024

// ErrParts is the error for a list of parts that cannot be followed.
var ErrParts = errors.New("the parts of the value cannot be read")

// Split hands a value to write, part by part, and returns the list of their offsets.
func Split(value []byte, write func(part Record) (offset int64, err error)) (string, error) {
	var offsets []string
	for piece := range slices.Chunk(value, MaxValue) {
		offset, err := write(Record{Value: piece, Headers: map[string]string{PartHeader: "1"}})
		if err != nil {
			return "", err
		}
		offsets = append(offsets, strconv.FormatInt(offset, 10))
	}
	return strings.Join(offsets, ","), nil
}

// Join reads the parts that the record at the offset before lists, up to limit bytes in all.
func (c *Client) Join(ctx context.Context, t Topic, partition int, list string, before int64, limit int) (value []byte, err error) {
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
			if batch, err = c.Fetch(ctx, t, partition, offset, 0); err != nil && !errors.Is(err, ErrGone) {
				return nil, err
			}
		}
		i := slices.IndexFunc(batch.Records, isPart)
		if i < 0 {
			return nil, fmt.Errorf("%w: there is no part at offset %d", ErrParts, offset)
		}
		if value = append(value, batch.Records[i].Value...); len(value) > limit {
			return nil, fmt.Errorf("%w: they hold more than the limit of %d MiB", ErrParts, limit>>20)
		}
	}
	return value, nil
}
