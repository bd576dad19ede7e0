package machine

// Rounding a large counter, as n // 3 does, gives no polynomial. It gives a number between two,
// and that is enough to decide a comparison such as the one in min(n // 3, 2).

// band is a number that lies from low to high, for every large counter. Neither end is a band.
type band struct{ low, high value }

func (band) describe() string { return "a rounded value of the counter" }

func isBand(v value) bool {
	_, is := v.(band)
	return is
}

func bandOf(v value) band {
	if b, is := v.(band); is {
		return b
	}
	return band{v, v}
}

// between returns a band, or the one number that it holds.
func between(low, high value) value {
	if low == high {
		return low
	}
	return band{low, high}
}

// floorLarge rounds a polynomial or a band down.
func (r *Runner) floorLarge(v value) value {
	if isGrowth(v) && r.isWhole(v) {
		return v
	}
	b := bandOf(v)
	return band{r.arithmetic(minus, b.low, integer(1)), b.high}
}

// bandArithmetic does + and -, and * and / by a constant.
func (r *Runner) bandArithmetic(op operator, a, b value) value {
	left, right := bandOf(a), bandOf(b)
	switch {
	case op == plus:
		return between(r.arithmetic(plus, left.low, right.low), r.arithmetic(plus, left.high, right.high))
	case op == minus:
		return between(r.arithmetic(minus, left.low, right.high), r.arithmetic(minus, left.high, right.low))
	case op == times && !isBand(a):
		return r.bandArithmetic(times, b, a)
	case isSymbolic(b):
		r.failForEver()
	}
	low, high := left.low, left.high
	if r.constantOf(b).Sign() < 0 {
		low, high = high, low
	}
	return between(r.arithmetic(op, low, b), r.arithmetic(op, high, b))
}

// bandSign is the sign that both ends have. mayTouch is as for [Runner.eventualSign].
func (r *Runner) bandSign(b band, mayTouch bool) int {
	if r.sign(b.low, mayTouch) > 0 {
		return 1
	}
	if r.sign(b.high, mayTouch) >= 0 {
		r.failForEver()
	}
	return -1
}
