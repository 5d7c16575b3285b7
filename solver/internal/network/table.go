package network

import (
	"iter"
	"math/bits"
)

// Table maps the keys of nodes or arcs to numbers. Keys are hashes already, so
// it is several times faster than a map, which a warm solve would spend a tenth
// of its time in. A nil Table is empty.
type Table struct {
	cells []cell
	count int
}

type cell struct {
	key   uint64 // zero where free
	value int64
}

// NewTable returns a table with room for a number of keys, and no more.
func NewTable(room int) *Table { return &Table{cells: make([]cell, 2<<bits.Len(uint(room)))} }

func (t *Table) find(key uint64) *cell {
	for at := key; ; at++ {
		if c := &t.cells[at&uint64(len(t.cells)-1)]; c.key == key || c.key == 0 {
			return c
		}
	}
}

// Set gives a key its value.
func (t *Table) Set(key uint64, value int64) {
	c := t.find(key)
	if c.key != key {
		t.count++
	}
	*c = cell{key, value}
}

// Get returns a key's value, or otherwise.
func (t *Table) Get(key uint64, otherwise int64) int64 {
	if t != nil {
		if c := t.find(key); c.key != 0 {
			return c.value
		}
	}
	return otherwise
}

// Len is the number of keys.
func (t *Table) Len() int {
	if t == nil {
		return 0
	}
	return t.count
}

// All yields the keys and their values.
func (t *Table) All() iter.Seq2[uint64, int64] {
	return func(yield func(uint64, int64) bool) {
		for k := 0; t != nil && k < len(t.cells); k++ {
			if c := t.cells[k]; c.key != 0 && !yield(c.key, c.value) {
				return
			}
		}
	}
}
