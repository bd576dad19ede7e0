package sim

import "math/bits"

// queue is a ring of the slots in which its packets arrived. The destination's
// holds minus their delays.
type queue struct {
	packets    []int64
	head, tail uint64
	limit      uint64
	// clockMask is all ones for the destination and otherwise 0, so that pass needs no branch.
	clockMask int64
}

func (q *queue) length() uint64 { return q.tail - q.head }

// at relies on the ring's size being a power of two.
func (q *queue) at(position uint64) *int64 { return &q.packets[position&uint64(len(q.packets)-1)] }

// reserve makes room for some packets now, and then for one more chunk.
func (q *queue) reserve(packets uint64) {
	if need := q.length() + packets + chunk + 1; need > uint64(len(q.packets)) {
		old := *q
		q.packets = make([]int64, 1<<bits.Len64(need))
		for position := q.head; position < q.tail; position++ {
			*q.at(position) = *old.at(position)
		}
	}
}

// pass moves the first packet to another queue.
func (q *queue) pass(to *queue, now int64) {
	to.push(*q.at(q.head) - (now & to.clockMask))
	q.head++
}

func (q *queue) push(packet int64) {
	*q.at(q.tail) = packet
	q.tail++
}
