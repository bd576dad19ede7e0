package machine

// Rounding a large counter, as n // 3 does, gives no polynomial. It gives a number between two,
// and that is enough to decide a comparison such as the one in min(n // 3, 2).

// interval is a number that lies from low to high, for every large counter. Neither end is an interval.
type interval struct{ low, high value }

func (interval) describe() string { return "a rounded value of a counter" }

func isInterval(v value) bool {
	_, is := v.(interval)
	return is
}

func intervalOf(v value) interval {
	if b, is := v.(interval); is {
		return b
	}
	return interval{v, v}
}

// between returns an interval, or the one number that it holds.
func between(low, high value) value {
	if low == high {
		return low
	}
	return interval{low, high}
}

// floorLarge rounds a polynomial or an interval down.
func (r *Runner) floorLarge(v value) value {
	if isPolynomial(v) && r.isWhole(v) {
		return v
	}
	b := intervalOf(v)
	return interval{r.arithmetic(minus, b.low, integer(1)), b.high}
}

// intervalArithmetic does + and -, and * and / by a constant.
func (r *Runner) intervalArithmetic(op operator, a, b value) value {
	left, right := intervalOf(a), intervalOf(b)
	switch {
	case op == plus:
		return between(r.arithmetic(plus, left.low, right.low), r.arithmetic(plus, left.high, right.high))
	case op == minus:
		return between(r.arithmetic(minus, left.low, right.high), r.arithmetic(minus, left.high, right.low))
	case op == times && !isInterval(a):
		return r.intervalArithmetic(times, b, a)
	case isSymbolic(b):
		r.failForEver(a)
	}
	low, high := left.low, left.high
	if r.constantOf(b).Sign() < 0 {
		low, high = high, low
	}
	return between(r.arithmetic(op, low, b), r.arithmetic(op, high, b))
}

// intervalSign is the sign that both ends have. mayTouch is as for [Runner.eventualSign].
func (r *Runner) intervalSign(b interval, mayTouch bool) int {
	if r.sign(b.low, mayTouch) > 0 {
		return 1
	}
	if r.sign(b.high, mayTouch) >= 0 {
		r.failForEver(b)
	}
	return -1
}
