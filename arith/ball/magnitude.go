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
	if m.exponent > exponent && m.mantissa<<(m.exponent-exponent) != mantissa {
		return m.next()
	}
	return m
}

// next adds one unit in the last place. A carry leaves a power of two, which halves exactly.
func (m magnitude) next() magnitude { return roundDown(m.mantissa+1, m.exponent) }

// below returns a lower bound of |n|·2^exponent that is within one unit in its last place.
func below(n *big.Int, exponent int64) magnitude {
	words, top := n.Bits(), uint64(0)
	i := len(words)
	for i > 0 && bits.Len64(top) < magnitudeBits {
		i--
		take := bits.UintSize
		if top != 0 {
			take = magnitudeBits
		}
		top = top<<take | uint64(words[i])>>(bits.UintSize-take)
		exponent += int64(bits.UintSize - take)
	}
	return roundDown(top, exponent+int64(i)*bits.UintSize)
}

// above returns an upper bound of |n|·2^exponent.
func above(n *big.Int, exponent int64) magnitude {
	if n.Sign() == 0 {
		return magnitude{}
	}
	return below(n, exponent).next()
}

func (m magnitude) isZero() bool { return m.mantissa == 0 }

// log2 is an exponent e with m < 2^e, the least one unless m is zero.
func (m magnitude) log2() int64 { return m.exponent + magnitudeBits }

func (m magnitude) less(other magnitude) bool {
	if m.isZero() || other.isZero() || m.exponent == other.exponent {
		return m.mantissa < other.mantissa
	}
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
		return m.next()
	}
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
		return roundDown(m.mantissa-1, m.exponent)
	}
	return roundDown(m.mantissa<<gap-other.mantissa, other.exponent)
}

func (m magnitude) mul(other magnitude) magnitude {
	return roundUp(m.mantissa*other.mantissa, m.exponent+other.exponent)
}

func (m magnitude) quo(other magnitude) magnitude {
	if m.isZero() {
		return m
	}
	return roundUp(m.mantissa<<32/other.mantissa+1, m.exponent-other.exponent-32)
}
