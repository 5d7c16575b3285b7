package local

import "container/heap"

// queue holds places in some list, least key first.
type queue []queued

type queued struct {
	key cost
	at  int32
}

func (q queue) Len() int           { return len(q) }
func (q queue) Less(a, b int) bool { return q[a].key < q[b].key }
func (q queue) Swap(a, b int)      { q[a], q[b] = q[b], q[a] }

// Push and Pop only make and take away room, since a value passed through them would be allocated.
func (q *queue) Push(any) {}
func (q *queue) Pop() any { *q = (*q)[:len(*q)-1]; return nil }

func (q *queue) put(key cost, at int) {
	*q = append(*q, queued{key, int32(at)})
	heap.Push(q, nil)
}

func (q *queue) take() int32 {
	at := (*q)[0].at
	heap.Pop(q)
	return at
}
