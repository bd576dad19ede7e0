package sim

import (
	"slices"

	"relayproof/network"
)

// chunk is the most slots that run between looks at the queues' storage.
const chunk = 63

// line is one replication's network.
type line struct {
	*radio
	random  stream
	arrival odds
	// batches, if set, takes the place of arrival.
	batches batches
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
	source := queue{limit: backlogCap}
	if n.SourceBuffer != network.Unlimited {
		source.limit = uint64(n.SourceBuffer)
	}
	relays := slices.Repeat([]queue{{limit: uint64(n.RelayBuffer)}}, n.Hops-1)
	destination := queue{limit: chunk, clockMask: -1}

	l := &line{radio: newRadio(c), random: random, arrival: oddsOf(lambda)}
	l.queues = slices.Concat([]queue{source}, relays, []queue{destination})
	if n.Hops <= lanes {
		l.patterns = &patternTable{}
	}
	return l
}

// period is the number of slots after which the protocol's schedule repeats.
func (l *line) period() int64 { return int64(max(1, l.net.Spacing)) }

// advance runs at most a chunk of slots, and adds what was delivered to the tally and the histogram.
func (l *line) advance(slots int64, t *tally, delays *histogram) {
	for node := range l.queues {
		l.queues[node].reserve(0)
	}
	if l.patterns != nil && l.batches == nil {
		l.runPacked(slots)
	} else {
		l.runPlainly(slots)
	}
	destination := &l.queues[l.net.Hops]
	var waited int64
	t.delivered += float64(destination.length())
	for ; destination.head < destination.tail; destination.head++ {
		delay := -*destination.at(destination.head)
		waited += delay
		delays.add(delay)
	}
	t.waited += float64(waited)
}

// nodeSet has one bit for each node.
type nodeSet uint64

func (s nodeSet) has(node int) bool     { return s>>node&1 == 1 }
func (s nodeSet) with(node int) nodeSet { return s | 1<<node }

// chooseSenders returns, in ascending order, the busy nodes that the protocol lets send.
func (l *line) chooseSenders(busy nodeSet, clock int) []int {
	n := &l.net
	senders := l.senders[:0]
	successorSends := false
	for node := n.Hops - 1; node >= 0; node-- {
		sends := busy.has(node)
		switch n.Protocol {
		case network.SmartOpportunistic:
			sends = sends && !successorSends
		case network.MultiHop:
			sends = sends && node%n.Spacing == clock
		case network.Opportunistic:
		}
		if n.NoReuse && len(senders) > 0 {
			sends = false
		}
		if sends {
			senders = append(senders, node)
		}
		successorSends = sends
	}
	slices.Reverse(senders)
	return senders
}

// transmit picks the senders by the protocol, and draws a batch of slots for
// them into the radio's targets.
func (l *line) transmit(busy, full nodeSet, clock, batch int) (senders []int) {
	senders = l.chooseSenders(busy, clock)
	// A node that sends, or has no room, receives nothing.
	deaf := full
	for _, sender := range senders {
		deaf = deaf.with(sender)
		clear(l.target[sender][:batch])
	}
	for receiver := 1; receiver <= l.net.Hops; receiver++ {
		if !deaf.has(receiver) {
			l.random = l.listen(l.random, receiver, senders, batch)
		}
	}
	return senders
}

// runPlainly is the rules of a slot, one slot at a time.
func (l *line) runPlainly(slots int64) {
	for end := l.now + slots; l.now < end; l.now++ {
		var busy, full nodeSet
		for node := range l.net.Hops {
			length, limit := l.queues[node].length(), l.queues[node].limit
			// Each min is 0 or 1. A branch here would depend on chance, and be slow.
			busy |= nodeSet(min(length, 1)) << node
			full |= nodeSet(1-min(limit-length, 1)) << node
			l.held += float64(length)
		}
		clock := int(l.now % l.period())
		for _, sender := range l.transmit(busy, full, clock, 1) {
			if target := l.target[sender][0]; target != 0 {
				l.queues[sender].pass(&l.queues[target], l.now)
			}
		}
		var word uint64
		l.random, word = l.random.next()
		if count := l.arriving(word); count > 0 {
			l.offer(count)
		}
	}
}

// arriving turns a random word into the number of packets that arrive in a slot.
func (l *line) arriving(word uint64) uint64 {
	if l.batches != nil {
		return l.batches.count(word)
	}
	return l.arrival.hit(word)
}

// offer brings new packets to the source, which keeps those that fit.
func (l *line) offer(count uint64) {
	source := &l.queues[0]
	kept := min(count, source.limit-source.length())
	l.offered += count
	l.lost += count - kept
	source.reserve(kept)
	for range kept {
		source.push(l.now)
	}
}
