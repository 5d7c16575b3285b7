package search

import (
	"cmp"
	"encoding/binary"
	"errors"
	"math"

	"github.com/cespare/xxhash/v2"

	"github.com/reblock/reblock/solver/internal/highs"
	"github.com/reblock/reblock/solver/internal/master"
	"github.com/reblock/reblock/solver/internal/network"
	"github.com/reblock/reblock/solver/internal/pooled"
	"github.com/reblock/reblock/timetable"
)

// header changes whenever the encoding or the meaning of a key does.
const header = "reblock warm state 4\n"

// Encode writes a memory, with the trip ids of the slots that it refers to, and a checksum.
func Encode(ids []string, m *Memory) []byte {
	b := append(make([]byte, 0, m.Size()/4+16*len(ids)), header...)
	number := func(n int64) { b = binary.AppendVarint(b, n) }
	number(int64(len(ids)))
	for _, id := range ids {
		number(int64(len(id)))
		b = append(b, id...)
	}
	for _, start := range m.Starts() {
		number(int64(len(start.Pool)))
		for _, l := range start.Pool {
			number(int64(l.From))
			number(int64(l.To))
			number(int64(l.Age))
		}
		solution := cmp.Or(start.Solution, &pooled.Solution{})
		b = appendTable(appendTable(b, solution.Flows), solution.Potentials)
	}
	b = appendTable(appendTable(appendTable(b, m.Master), m.ShiftDuals), m.Duals)
	number(int64(len(m.Columns)))
	for _, c := range m.Columns {
		number(int64(c.Fleet))
		number(int64(len(c.Calls)))
		for _, call := range c.Calls {
			number(int64(call.Trip))
			number(int64(call.Shift))
		}
	}
	number(int64(m.Setting.Hash))
	number(int64(len(m.Setting.Room)))
	for _, room := range m.Setting.Room {
		number(int64(room))
	}
	number(m.Peak)
	number(m.Slack)
	number(m.Last.Objective)
	number(m.Last.Pooled)
	number(m.Last.Bound)
	number(int64(m.Last.Unserved))
	stateless := int64(0)
	if m.Stateless {
		stateless = 1
	}
	number(stateless)
	return binary.LittleEndian.AppendUint64(b, xxhash.Sum64(b))
}

func appendTable(b []byte, table *network.Table) []byte {
	b = binary.AppendVarint(b, int64(table.Len()))
	for key, value := range table.All() {
		b = binary.AppendVarint(binary.LittleEndian.AppendUint64(b, key), value)
	}
	return b
}

// Decode reads what Encode wrote.
func Decode(data []byte) (ids []string, m *Memory, err error) {
	end := len(data) - 8
	if end < len(header) || string(data[:len(header)]) != header {
		return nil, nil, errors.New("warm state: written by another release, or damaged")
	}
	if xxhash.Sum64(data[:end]) != binary.LittleEndian.Uint64(data[end:]) {
		return nil, nil, errors.New("warm state: damaged")
	}
	d, m := decoder{rest: data[len(header):end]}, &Memory{}
	for range d.count() {
		ids = append(ids, string(d.take(d.count())))
	}
	slot := func() int32 { return int32(d.within(0, int64(len(ids))-1)) }
	for _, start := range m.Starts() {
		for range d.count() {
			start.Pool = append(start.Pool, network.Link{From: slot(), To: slot(), Age: uint8(d.within(0, 255))})
		}
		solution := pooled.Solution{Flows: d.table(0, int64(len(ids))), Potentials: d.table(-1<<60, 1<<60)}
		if solution.Potentials != nil {
			start.Solution = &solution
		}
	}
	m.Master, m.ShiftDuals = d.table(int64(highs.Basic), int64(highs.AtUpper)), d.table(0, network.Never)
	m.Duals = d.table(-network.Never, network.Never)
	for range d.count() {
		c := master.Column{Fleet: int32(d.within(0, timetable.MaxFleets-1))}
		for range d.count() {
			c.Calls = append(c.Calls, network.Call{Trip: slot(), Shift: int32(d.within(math.MinInt32, math.MaxInt32))})
		}
		m.Columns = append(m.Columns, c)
	}
	m.Setting.Hash = uint64(d.within(math.MinInt64, math.MaxInt64))
	for range d.count() {
		m.Setting.Room = append(m.Setting.Room, int32(d.within(0, timetable.MaxTrips)))
	}
	m.Peak = d.within(-1<<62, 1<<62)
	m.Slack, m.Last = d.within(0, 1<<62), Outcome{d.within(0, 1<<62), d.within(-1<<62, 1<<62), d.within(-1<<62, 1<<62), int(d.within(0, int64(len(ids))))}
	m.Stateless = d.within(0, 1) == 1
	if d.broken || len(d.rest) > 0 {
		return nil, nil, errors.New("warm state: damaged")
	}
	return ids, m, nil
}

type decoder struct {
	rest   []byte
	broken bool
}

func (d *decoder) take(n int) []byte {
	if n > len(d.rest) {
		d.broken = true
		return make([]byte, n)
	}
	taken := d.rest[:n]
	d.rest = d.rest[n:]
	return taken
}

func (d *decoder) within(low, high int64) int64 {
	n, size := binary.Varint(d.rest)
	d.broken = d.broken || size <= 0 || n < low || n > high
	if d.broken {
		return 0
	}
	d.take(size)
	return n
}

func (d *decoder) count() int { return int(d.within(0, int64(len(d.rest)))) }

func (d *decoder) table(low, high int64) *network.Table {
	n := d.count()
	if n == 0 {
		return nil
	}
	table := network.NewTable(n)
	for range n {
		key := binary.LittleEndian.Uint64(d.take(8))
		table.Set(key, d.within(low, high))
	}
	return table
}
