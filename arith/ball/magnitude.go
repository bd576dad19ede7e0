package ball

import (
	"math/big"
	"math/bits"
)

// magnitude is the non-negative number mantissa·2^exponent, kept short so that
// error bounds cost little. A mantissa other than 0 has magnitudeBits bits.
// Operations round up unless their names say otherwise.
type magnitude struct {
	mantissa uint64
	exponent int64
}

const magnitudeBits = 30

func powerOfTwo(exponent int64) magnitude { return roundUp(1, exponent) }

func roundDown(mantissa uint64, exponent int64) magnitude {
	if mantissa == 0 {
		return magnitude{}
	}
	excess := bits.Len64(mantissa) - magnitudeBits
	if excess <= 0 {
		return magnitude{mantissa << -excess, exponent + int64(excess)}
	}
	return magnitude{mantissa >> excess, exponent + int64(excess)}
}

func roundUp(mantissa uint64, exponent int64) magnitude {
	m := roundDown(mantissa, exponent)
	// Shifting back shows whether a bit was lost. If so, m is short by less than one unit.
	if dropped := m.exponent - exponent; dropped > 0 && m.mantissa<<dropped != mantissa {
		return m.next()
	}
	return m
}

// next adds one unit in the last place. A carry leaves a power of two, which halves exactly.
func (m magnitude) next() magnitude { return roundDown(m.mantissa+1, m.exponent) }

// below returns a lower bound of |n|·2^exponent that is within one unit in its last place.
func below(n *big.Int, exponent int64) magnitude {
	words := n.Bits()
	if len(words) == 0 {
		return magnitude{}
	}
	last := len(words) - 1
	top := uint64(words[last])
	exponent += int64(last) * bits.UintSize
	if last > 0 && bits.Len64(top) < magnitudeBits {
		// The leading word is not zero, so magnitudeBits more bits are enough, and they fit.
		more := uint64(words[last-1]) >> (bits.UintSize - magnitudeBits)
		top = top<<magnitudeBits | more
		exponent -= magnitudeBits
	}
	// top is all of |n|, or its leading bits and at least a mantissa's worth, so the mantissa is |n| truncated.
	return roundDown(top, exponent)
}

// above returns an upper bound of |n|·2^exponent.
func above(n *big.Int, exponent int64) magnitude {
	if n.Sign() == 0 {
		return magnitude{}
	}
	// below is short by less than the unit that next adds.
	return below(n, exponent).next()
}

func (m magnitude) isZero() bool { return m.mantissa == 0 }

// log2 is an exponent e with m < 2^e, the least one unless m is zero.
func (m magnitude) log2() int64 { return m.exponent + magnitudeBits }

func (m magnitude) less(other magnitude) bool {
	if m.isZero() || other.isZero() || m.exponent == other.exponent {
		return m.mantissa < other.mantissa
	}
	// Both mantissas have the same length, so the exponents decide.
	return m.exponent < other.exponent
}

func (m magnitude) add(other magnitude) magnitude {
	if m.less(other) {
		m, other = other, m
	}
	gap := m.exponent - other.exponent
	switch {
	case other.isZero():
		return m
	case gap >= magnitudeBits:
		// other is below one unit in m's last place.
		return m.next()
	}
	// The exact sum has at most 2·magnitudeBits bits, so it fits.
	return roundUp(m.mantissa<<gap+other.mantissa, other.exponent)
}

// subDown returns a lower bound of m - other, or zero if that is not positive.
func (m magnitude) subDown(other magnitude) magnitude {
	gap := m.exponent - other.exponent
	switch {
	case other.isZero():
		return m
	case !other.less(m):
		return magnitude{}
	case gap >= magnitudeBits:
		// other is below one unit in m's last place.
		return roundDown(m.mantissa-1, m.exponent)
	}
	return roundDown(m.mantissa<<gap-other.mantissa, other.exponent)
}

func (m magnitude) mul(other magnitude) magnitude {
	// The exact product has at most 2·magnitudeBits bits, so it fits.
	return roundUp(m.mantissa*other.mantissa, m.exponent+other.exponent)
}

// quo requires a divisor other than zero.
func (m magnitude) quo(other magnitude) magnitude {
	if m.isZero() {
		return m
	}
	// The shifted mantissa has 62 bits, so it fits. Integer division is short by less than the 1 added.
	const shift = 32
	quotient := (m.mantissa<<shift)/other.mantissa + 1
	return roundUp(quotient, m.exponent-other.exponent-shift)
}
