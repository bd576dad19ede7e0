package sim

// The fast path, for lines of up to eight hops.
//
// Branches that depend on chance are what make a simulator slow, and this has
// almost none. Receptions are drawn ahead, in a batch for each pattern of busy
// and full queues, and a slot takes the next unused draw for its pattern. Fades
// are new in each slot and independent of the queues, so this is the same
// process. The queue lengths are the bytes of one word. The packets themselves
// are moved after the chunk, from a log.

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

const (
	lanes    = 8
	eachLane = 0x0101010101010101
	topBits  = 0x80 * eachLane
)

// draw is what one slot does. Its senders and receivers are all different
// nodes, so it has at most four moves.
type draw struct {
	// change is added to the lengths.
	change uint64
	// moves has 16 bits for each move: the receiver, the sender times 16, and in
	// the log the slot times 256. Bit 7 of the word marks a delivery.
	moves uint64
}

// pattern holds the unused draws for one key. A key has each lane's top bit set
// if the queue is busy, the next bit if it is full, then 8 plus the clock.
type pattern struct {
	key uint64
	// upcoming is the draw to use before draws[next], kept here to spare each slot a dependent load.
	upcoming draw
	next     int
	draws    []draw
	_        uint64 // makes the size a power of two
}

const tableBits = 10

type patternTable struct {
	entries [1 << tableBits]pattern
	used    int
}

func slotOf(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (64 - tableBits) }

// ready returns the key's pattern with a draw to spare.
func (l *line) ready(key uint64) *pattern {
	table := l.patterns
	if table.used > len(table.entries)/2 {
		*table = patternTable{}
	}
	i := slotOf(key)
	for table.entries[i].key != key && table.entries[i].key != 0 {
		i = (i + 1) % (1 << tableBits)
	}
	p := &table.entries[i]
	if p.key == 0 {
		p.key = key
		table.used++
		l.refill(p)
		p.upcoming, p.next = p.draws[0], 1
	}
	if p.next == len(p.draws) {
		l.refill(p)
	}
	return p
}

// refill doubles the batch for a pattern that keeps coming back.
func (l *line) refill(p *pattern) {
	batch := min(max(1, 2*len(p.draws)), maxBatch)
	draws := slices.Grow(p.draws[:0], batch)[:batch]
	clear(draws)
	var busy, full uint64
	for node := range l.net.Hops {
		busy |= p.key >> (8*node + 7) & 1 << node
		full |= p.key >> (8*node + 6) & 1 << node
	}
	for _, sender := range l.transmit(busy, full, int(p.key&7), batch) {
		var effects [16]draw
		for to := sender + 1; to < l.net.Hops; to++ {
			effects[to] = draw{1<<(8*to) - 1<<(8*sender), uint64(sender<<4 | to)}
		}
		effects[l.net.Hops] = draw{-(1 << (8 * sender)), uint64(1<<7 | sender<<4 | l.net.Hops)}
		for b, to := range l.target[sender][:batch] {
			effect, d := effects[to%16], &draws[b]
			shift := -uint64(to) >> 63 * 16
			*d = draw{d.change + effect.change, d.moves<<(shift%64) | effect.moves | d.moves&(1<<7)}
		}
	}
	p.draws, p.next = draws, 0
}

func (l *line) runPacked(slots int64) {
	// A length or a room above the chunk cannot run out within it, so the chunk stands in for it.
	var lengths, toFull uint64
	for node := range l.net.Hops {
		q := &l.queues[node]
		length := min(q.length(), chunk)
		lengths |= length << (8 * node)
		toFull |= (0x80 - length - min(q.limit-q.length(), chunk)) << (8 * node)
	}
	var (
		log             [8*chunk + 8]byte
		source          = &l.queues[0]
		period          = uint64(max(1, l.net.Spacing))
		clock           = uint64(l.now) % period
		present         = source.tail - l.queues[l.net.Hops].tail
		arrivals        [chunk + 1]uint8
		logged, entered uint64
		held            uint64
	)
	// Each bit says whether a packet arrives in one slot.
	coming, random := uint64(0), l.random
	for range slots {
		var word uint64
		random, word = random.next()
		coming = coming<<1 | l.arrival.hit(word)
	}
	l.random = random
	for slot := range uint64(slots) {
		key := (lengths+0x7f*eachLane)&topBits | (lengths+toFull)&topBits>>1 | (8 | clock)
		p := &l.patterns.entries[slotOf(key)]
		if p.key != key || uint(p.next) >= uint(len(p.draws)) {
			p = l.ready(key)
		}
		d := p.upcoming
		p.upcoming = p.draws[p.next]
		p.next++
		enters := coming >> (slot % 64) & 1
		if lengths += d.change + enters; enters&((lengths+toFull-1)>>7) == 1 {
			lengths, enters = lengths-1, 0 // the source was full
			l.lost++
		}

		binary.LittleEndian.PutUint64(log[logged:], d.moves|slot*0x0100010001000100)
		logged += uint64(bits.Len64(d.moves)+15) / 16 * 2
		arrivals[entered%(chunk+1)] = uint8(slot)
		entered += enters
		held += present
		present += enters - d.moves>>7&1
		if clock++; clock == period {
			clock = 0
		}
	}
	for _, slot := range arrivals[:entered] {
		*source.at(source.tail) = l.now + int64(slot)
		source.tail++
	}
	for moves := log[:logged]; len(moves) >= 2; moves = moves[2:] {
		l.queues[moves[0]>>4&7].pass(&l.queues[moves[0]&15], l.now+int64(moves[1]))
	}
	l.now, l.offered, l.held = l.now+slots, l.offered+uint64(bits.OnesCount64(coming)), l.held+float64(held)
}
