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

// oneIn is a length of 1 in a node's lane.
func oneIn(node int) uint64 { return 1 << (8 * node) }

// A move takes 16 bits. Its low byte is the receiver, the sender times 16, and
// deliveryBit. Its high byte is the slot, which is filled in for the log.
const (
	moveBits  = 16
	moveBytes = moveBits / 8
	// deliveryBit is set in a draw's lowest move if any of its moves reaches the destination.
	deliveryBit = 1 << 7
	// slotOfEachMove is 1 in the high byte of all four moves of a draw.
	slotOfEachMove = 0x0100010001000100
)

func packMove(sender, receiver int) uint64 { return uint64(sender<<4 | receiver) }

func unpackMove(lowByte byte) (sender, receiver byte) { return lowByte >> 4 & 7, lowByte & 15 }

// draw is what one slot does. Its senders and receivers are all different
// nodes, so it has at most four moves.
type draw struct {
	// change is added to the lengths.
	change uint64
	// moves are packed from the low end. None is 0, since the source receives nothing.
	moves uint64
}

// A key is what the rules of a slot depend on. Each lane has its top bit set if
// the queue is busy, and the next bit if it is full. The lowest bits hold the clock.
const (
	busyBit   = 0x80
	fullBit   = 0x40
	keyMark   = 0x08 // keeps a key from being 0, which marks a free entry of the table
	clockBits = 0x07
)

// keyOf needs toFull, whose lanes reach 0x80 when added to the length of a full queue.
func keyOf(lengths, toFull, clock uint64) uint64 {
	busy := (lengths + 0x7f*eachLane) & topBits // any length but 0 carries into the top bit
	full := (lengths + toFull) & topBits
	return busy | full>>1 | (keyMark | clock)
}

func unpackKey(key uint64, hops int) (busy, full nodeSet, clock int) {
	for node := range hops {
		lane := key >> (8 * node)
		if lane&busyBit != 0 {
			busy = busy.with(node)
		}
		if lane&fullBit != 0 {
			full = full.with(node)
		}
	}
	return busy, full, int(key & clockBits)
}

// pattern holds the unused draws for one key.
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

// homeOf is where the search for a key starts, by Fibonacci hashing.
func homeOf(key uint64) uint64 { return key * 0x9e3779b97f4a7c15 >> (64 - tableBits) }

// ready returns the key's pattern with a draw to spare.
func (l *line) ready(key uint64) *pattern {
	table := l.patterns
	if table.used > len(table.entries)/2 {
		*table = patternTable{}
	}
	i := homeOf(key)
	for table.entries[i].key != key && table.entries[i].key != 0 {
		i = (i + 1) % (1 << tableBits)
	}
	p := &table.entries[i]
	if p.key == 0 {
		p.key = key
		table.used++
		l.refill(p)
		p.upcoming = p.draws[0]
		p.next = 1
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
	busy, full, clock := unpackKey(p.key, l.net.Hops)
	for _, sender := range l.transmit(busy, full, clock, batch) {
		l.addMoves(draws, sender)
	}
	p.draws = draws
	p.next = 0
}

// addMoves adds to each draw what the radio drew for one sender.
func (l *line) addMoves(draws []draw, sender int) {
	// effects[to] is the move to that node. Target 0, for no reception, has no effect.
	var effects [16]draw
	destination := l.net.Hops
	for to := sender + 1; to < destination; to++ {
		effects[to] = draw{change: oneIn(to) - oneIn(sender), moves: packMove(sender, to)}
	}
	effects[destination] = draw{change: -oneIn(sender), moves: deliveryBit | packMove(sender, destination)}

	for b, to := range l.target[sender][:len(draws)] {
		// The remainders change nothing, but spare the compiler its range checks.
		effect := effects[to%16]
		d := &draws[b]
		moved := -uint64(to) >> 63 // 1 unless the target is 0
		earlier := d.moves << (moved * moveBits % 64)
		d.moves = earlier | effect.moves | (d.moves & deliveryBit)
		d.change += effect.change
	}
}

// runPacked runs at most a chunk of slots on the packed lengths, and then moves the packets.
func (l *line) runPacked(slots int64) {
	lengths, toFull := l.packLengths()
	coming := l.drawArrivals(slots)
	period := uint64(l.period())
	clock := uint64(l.now) % period
	// The tails count the packets that ever entered the source and the destination.
	present := l.queues[0].tail - l.queues[l.net.Hops].tail
	var (
		log                   [8*chunk + 8]byte // the moves; logged bytes are in use
		arrivals              [chunk + 1]uint8  // the slots in which a packet entered
		logged, entered, held uint64
	)
	for slot := range uint64(slots) {
		key := keyOf(lengths, toFull, clock)
		p := &l.patterns.entries[homeOf(key)]
		if p.key != key || uint(p.next) >= uint(len(p.draws)) {
			p = l.ready(key)
		}
		d := p.upcoming
		p.upcoming = p.draws[p.next]
		p.next++

		// enters, overflows and delivered are 0 or 1.
		enters := coming >> (slot % 64) & 1
		lengths += d.change + enters
		// The source is the lowest lane. Its top bit is set if it would be full with one packet fewer.
		overflows := enters & ((lengths + toFull - 1) >> 7)
		if overflows == 1 {
			lengths--
			enters = 0
			l.lost++
		}

		// Both logs are written in every slot, and advance only over what happened.
		binary.LittleEndian.PutUint64(log[logged:], d.moves|slot*slotOfEachMove)
		moveCount := uint64(bits.Len64(d.moves)+moveBits-1) / moveBits
		logged += moveCount * moveBytes
		arrivals[entered%(chunk+1)] = uint8(slot)
		entered += enters

		held += present
		delivered := d.moves / deliveryBit & 1
		present += enters - delivered
		clock++
		if clock == period {
			clock = 0
		}
	}
	l.replay(arrivals[:entered], log[:logged])
	l.now += slots
	l.offered += uint64(bits.OnesCount64(coming))
	l.held += float64(held)
}

// packLengths returns each queue's length in its lane, and what brings that lane to 0x80 when the queue is full.
func (l *line) packLengths() (lengths, toFull uint64) {
	for node := range l.net.Hops {
		// A length or a room above the chunk cannot run out within it, so the chunk stands in for it.
		// The two then add up to less than 0x80, and no lane carries into the next.
		q := &l.queues[node]
		length := min(q.length(), chunk)
		room := min(q.limit-q.length(), chunk)
		lengths += length * oneIn(node)
		toFull += (0x80 - length - room) * oneIn(node)
	}
	return lengths, toFull
}

// drawArrivals returns a bit for each slot, which says whether a packet arrives in it.
func (l *line) drawArrivals(slots int64) (coming uint64) {
	random := l.random
	for range slots {
		var word uint64
		random, word = random.next()
		coming = coming<<1 | l.arrival.hit(word)
	}
	l.random = random
	return coming
}

// replay moves the packets of a chunk that started at l.now. The arrivals can
// all go first, since they join the back of the source's queue.
func (l *line) replay(arrivals []uint8, moves []byte) {
	source := &l.queues[0]
	for _, slot := range arrivals {
		source.push(l.now + int64(slot))
	}
	for ; len(moves) >= moveBytes; moves = moves[moveBytes:] {
		sender, receiver := unpackMove(moves[0])
		slot := int64(moves[1])
		l.queues[sender].pass(&l.queues[receiver], l.now+slot)
	}
}
