package taylor

// Point gives each variable a value.
type Point [Variables]float64

type box struct{ low, high Point }

func unitCube() (b box) {
	for k := range b.high {
		b.high[k] = 1
	}
	return b
}

func (b box) middle() (m Point) {
	for k := range m {
		m[k] = (b.low[k] + b.high[k]) / 2
	}
	return m
}

// isNarrow reports that halving a side would soon show only rounding.
func (b box) isNarrow(side int) bool {
	return b.high[side]-b.low[side] < max(0x1p-32*b.high[side], 0x1p-1000)
}

func (b box) halves(side int) (lower, upper box) {
	lower, upper = b, b
	lower.high[side] = b.middle()[side]
	upper.low[side] = lower.high[side]
	return lower, upper
}

func (m *model) setVariable(b box, k int) {
	*m = model{}
	m.coefficients[0] = b.middle()[k]
	m.coefficients[1+k] = (b.high[k] - b.low[k]) / 2
	m.finish(b.high[k])
}
