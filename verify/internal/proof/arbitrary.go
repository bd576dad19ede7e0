package proof

// Any distribution of the queues, in a few symbols.
//
// A phase has probability e with an empty source and m with a busy one. Of m,
// the share h has one packet at the source and the rest two, so the phase's
// generating function is
//
//	e + m·x·(h + (1 - h)·x)
//
// That is e at 0, e + m at 1, and as h varies anything at all at one other x.
// So an identity in free symbols, with g taken at those three points only, holds
// for every distribution. At a sample point it is a distribution itself.

import (
	"errors"
	"fmt"

	"relayproof/arith"
)

// idleMass returns a phase's e.
func (in *Instance[T]) idleMass(phase int) T {
	if phase == in.phase(0, 1) || in.world.has(SameRelays) && phase == in.phase(1, 0) {
		return in.Field.Mul(in.Symbols["C"], in.Symbols["e0"])
	}
	return in.Symbols[fmt.Sprint("e", phase)]
}

// busyMass returns a phase's m. That of phase 0 brings the total to 1.
func (in *Instance[T]) busyMass(phase int) T {
	if phase > 0 {
		return in.Symbols[fmt.Sprint("m", phase)]
	}
	f := in.Field
	rest := arith.Complement(f, in.idleMass(0))
	for other := 1; other < len(in.model.Phases()); other++ {
		rest = f.Sub(rest, f.Add(in.idleMass(other), in.busyMass(other)))
	}
	return rest
}

// busyLevels returns the probabilities of a phase with one packet at the source, and with two.
func (in *Instance[T]) busyLevels(phase int) (one, two T) {
	mass := in.busyMass(phase)
	one = in.Field.Mul(mass, in.Symbols[fmt.Sprint("h", phase)])
	return one, in.Field.Sub(mass, one)
}

// busySeries returns a phase's generating function with a busy source, over x.
func (in *Instance[T]) busySeries(phase int, x T) T {
	one, two := in.busyLevels(phase)
	return in.Field.Add(one, in.Field.Mul(two, x))
}

func (in *Instance[T]) arbitraryFunction(x []T) (T, error) {
	f := in.Field
	covered := arith.IsZero(f, x[0]) || in.isOne(x[0]) || in.isX(x[0])
	if in.symbolic && !covered {
		return x[0], errors.New("g can be proved only with x1, 0 or 1 as its first argument")
	}
	sum := f.FromInt(0)
	for phase, term := range in.relayTerms(x) {
		series := f.Add(in.idleMass(phase), f.Mul(x[0], in.busySeries(phase, x[0])))
		sum = f.Add(sum, f.Mul(term, series))
	}
	return sum, nil
}

// arbitraryStep returns g one slot later.
func (in *Instance[T]) arbitraryStep(x []T) T {
	f := in.Field
	sum := f.FromInt(0)
	for phase := range in.model.Phases() {
		sum = f.Add(sum, f.Mul(in.idleMass(phase), in.next(0, phase, x)))
		sum = f.Add(sum, f.Mul(in.busySeries(phase, x[0]), in.next(1, phase, x)))
	}
	return sum
}
