package line

import (
	"cmp"
	"slices"

	"relayproof/network"
)

// Phase is a state without the source's queue.
type Phase struct {
	// Relays are the queue lengths of nodes 2..N.
	Relays []int
	// Clock is the slot number modulo MH's spacing, and otherwise 0.
	Clock int
}

func (p Phase) isEmpty() bool {
	return !slices.ContainsFunc(p.Relays, func(length int) bool { return length > 0 })
}

// Snapshot is a state by its contents.
type Snapshot struct {
	// Queues are the queue lengths, source first.
	Queues []int
	// Clock is as in a [Phase].
	Clock int
}

func (m *Model[T]) snapshot(s State) Snapshot {
	phase := m.phases[s.Phase]
	return Snapshot{append([]int{s.Level}, phase.Relays...), phase.Clock}
}

// compareSnapshots orders states as the paper does: by the source's queue, then by each relay's.
func compareSnapshots(a, b Snapshot) int {
	return cmp.Or(slices.Compare(a.Queues, b.Queues), a.Clock-b.Clock)
}

// phaseIndex numbers phases in the order in which they are met, the empty one first.
// A phase's code has the clock as its lowest digit, and then one digit for each relay.
type phaseIndex struct {
	net    network.Network
	period uint64
	// places holds what one packet at each node adds to the code. The source's add nothing.
	places []uint64
	codes  numbering[uint64]
}

func newPhaseIndex(n network.Network) *phaseIndex {
	period := uint64(max(1, n.Spacing))
	places := []uint64{0, period}
	for relay := 1; relay < n.Hops-1; relay++ {
		places = append(places, places[relay]*uint64(capacity(n, relay)+1))
	}
	codes := newNumbering[uint64]()
	codes.number(0)
	return &phaseIndex{net: n, period: period, places: places, codes: codes}
}

func (x *phaseIndex) phase(number int) Phase {
	code := x.codes.keys[number]
	relays := make([]int, x.net.Hops-1)
	for relay := 1; relay < x.net.Hops; relay++ {
		base := uint64(capacity(x.net, relay) + 1)
		relays[relay-1] = int(code / x.places[relay] % base)
	}
	return Phase{Relays: relays, Clock: int(code % x.period)}
}

// after returns the number of the phase that follows the given one, when a slot makes the change.
func (x *phaseIndex) after(number int, c change) int32 {
	code := x.codes.keys[number]
	clock := code % x.period
	ticked := code - clock + (clock+1)%x.period
	return x.codes.number(ticked + c.filled.total(x.places) - c.left.total(x.places))
}
