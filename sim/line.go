package sim

import (
	"math/bits"
	"slices"

	"relayproof/network"
)

// chunk is the most slots that run between looks at the queues' storage.
const chunk = 63

// queue is a ring of the slots in which its packets arrived. The destination's
// holds minus their delays.
type queue struct {
	packets    []int64
	head, tail uint64
	limit      uint64
	stamp      int64 // all ones for the destination
}

func (q *queue) length() uint64 { return q.tail - q.head }

func (q *queue) at(position uint64) *int64 { return &q.packets[position&uint64(len(q.packets)-1)] }

// reserve makes room for one more chunk.
func (q *queue) reserve() {
	if need := q.length() + chunk + 1; need > uint64(len(q.packets)) {
		old := *q
		q.packets = make([]int64, 1<<bits.Len64(need))
		for position := q.head; position < q.tail; position++ {
			*q.at(position) = *old.at(position)
		}
	}
}

// pass moves the first packet to another queue.
func (q *queue) pass(to *queue, now int64) {
	*to.at(to.tail) = *q.at(q.head) - now&to.stamp
	q.head++
	to.tail++
}

// line is one replication's network.
type line struct {
	*radio
	random  stream
	arrival odds
	now     int64
	// queues has the source first and the destination last.
	queues []queue
	// offered counts arrivals, lost ones too; held sums the packets present over the slots.
	offered, lost uint64
	held          float64
	// patterns is set for a line short enough for runPacked.
	patterns *patternTable
}

// backlogCap stands in for an infinite source buffer, so that an unstable run cannot exhaust memory.
const backlogCap = 2_000_000

func newLine(c *channel, lambda float64, random stream) *line {
	n := c.net
	l := &line{radio: newRadio(c), random: random, arrival: oddsOf(lambda)}
	l.queues = append(slices.Repeat([]queue{{limit: uint64(n.RelayBuffer)}}, n.Hops), queue{limit: chunk, stamp: -1})
	if l.queues[0].limit = backlogCap; n.SourceBuffer != network.Unlimited {
		l.queues[0].limit = uint64(n.SourceBuffer)
	}
	if n.Hops <= lanes {
		l.patterns = &patternTable{}
	}
	return l
}

// advance runs at most a chunk of slots, and adds what was delivered to the tally and the histogram.
func (l *line) advance(slots int64, t *tally, delays *histogram) {
	for node := range l.queues {
		l.queues[node].reserve()
	}
	if l.patterns != nil {
		l.runPacked(slots)
	} else {
		l.runPlainly(slots)
	}
	destination, waited := &l.queues[l.net.Hops], int64(0)
	t.delivered += float64(destination.length())
	for ; destination.head < destination.tail; destination.head++ {
		delay := -*destination.at(destination.head)
		waited += delay
		delays.add(delay)
	}
	t.waited += float64(waited)
}

// transmit picks the senders by the protocol, and draws a batch of slots for
// them into the radio's targets. Busy and full are sets of nodes.
func (l *line) transmit(busy, full uint64, clock, batch int) (senders []int) {
	n, successorSends := &l.net, false
	senders = l.senders[:0]
	for node := n.Hops - 1; node >= 0; node-- {
		sends := busy>>node&1 == 1
		switch n.Protocol {
		case network.SmartOpportunistic:
			sends = sends && !successorSends
		case network.MultiHop:
			sends = sends && node%n.Spacing == clock
		case network.Opportunistic:
		}
		if successorSends = sends && (!n.NoReuse || len(senders) == 0); successorSends {
			senders = append(senders, node)
		}
	}
	slices.Reverse(senders)
	deaf := full
	for _, sender := range senders {
		deaf |= 1 << sender
		clear(l.target[sender][:batch])
	}
	for receiver := 1; receiver <= n.Hops; receiver++ {
		if deaf>>receiver&1 == 0 {
			l.random = l.listen(l.random, receiver, senders, batch)
		}
	}
	return senders
}

// runPlainly is the rules of a slot, one slot at a time.
func (l *line) runPlainly(slots int64) {
	source := &l.queues[0]
	for end := l.now + slots; l.now < end; l.now++ {
		var busy, full uint64
		for node := range l.net.Hops {
			length := l.queues[node].length()
			busy |= min(length, 1) << node
			full |= (1 - min(l.queues[node].limit-length, 1)) << node
			l.held += float64(length)
		}
		for _, sender := range l.transmit(busy, full, int(l.now%int64(max(1, l.net.Spacing))), 1) {
			if target := l.target[sender][0]; target != 0 {
				l.queues[sender].pass(&l.queues[target], l.now)
			}
		}
		var word uint64
		if l.random, word = l.random.next(); l.arrival.hit(word) == 1 {
			if l.offered++; source.length() < source.limit {
				*source.at(source.tail) = l.now
				source.tail++
			} else {
				l.lost++
			}
		}
	}
}
