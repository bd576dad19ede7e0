package figure

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// evenTicks labels about six round values. gonum's default often gives only two.
func evenTicks(low, high float64) (ticks []plot.Tick) {
	step := math.Pow10(int(math.Floor(math.Log10((high - low) / 8))))
	for _, factor := range []float64{1, 2, 5, 10} {
		if (high-low)/(factor*step) <= 8 {
			step *= factor
			break
		}
	}
	for k := int64(math.Ceil(low / step)); float64(k)*step <= high; k++ {
		value := float64(k) * step
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 12, 64)})
	}
	return ticks
}

func wholeTicks(low, high float64) []plot.Tick {
	return slices.DeleteFunc(evenTicks(low, high), func(t plot.Tick) bool { return strings.Contains(t.Label, ".") })
}

// logTicks, on an axis of logarithms, labels 1, 2 and 5 in each decade over a
// short range, and at most eight powers of ten over a long one.
func logTicks(low, high float64) (ticks []plot.Tick) {
	switch decades := high - low; {
	case decades < 1:
		ticks = evenTicks(math.Pow(10, low), math.Pow(10, high))
	case decades < 3:
		ticks = decadeTicks(low, high, 1, []float64{1, 2, 5})
	default:
		ticks = decadeTicks(low, high, decadeStride(decades), []float64{1})
	}
	for i := range ticks {
		ticks[i].Value = math.Log10(ticks[i].Value)
	}
	return slices.DeleteFunc(ticks, func(t plot.Tick) bool { return t.Value < low || t.Value > high })
}

// decadeStride is the decades between labels. Past five it is a multiple of ten, which is easier to read.
func decadeStride(decades float64) int {
	stride := int(decades/8) + 1
	if stride > 5 {
		return (stride + 9) / 10 * 10
	}
	return stride
}

// decadeTicks labels each digit times 10^power, for the powers about low to high that stride divides.
func decadeTicks(low, high float64, stride int, digits []float64) (ticks []plot.Tick) {
	for power := int(math.Floor(low)); power <= int(high)+1; power++ {
		if power%stride != 0 {
			continue
		}
		for _, digit := range digits {
			value := digit * math.Pow10(power)
			ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'g', 4, 64)})
		}
	}
	return ticks
}
