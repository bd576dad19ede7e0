package cli

import (
	"fmt"
	"math"
	"math/big"
	"strings"

	"relayproof/arith"
	"relayproof/network"
)

// ParseCount reads a whole number from 1, which may be written as 1e6.
func ParseCount(text string, most int64) (int64, error) {
	r, err := arith.ParseRat(text)
	if err != nil || !r.IsInt() || r.Sign() <= 0 {
		return 0, fmt.Errorf("%.40q is not a count; give a whole number from 1", text)
	}
	if r.Num().Cmp(big.NewInt(most)) > 0 {
		return 0, fmt.Errorf("%.40q is too large; give a smaller count", text)
	}
	return r.Num().Int64(), nil
}

// ParseCounts reads counts and their ranges, whose step may be left out. A
// word for no limit, unless it is empty, may stand among them.
func ParseCounts(text, unlimited string) (counts []int, err error) {
	for item := range strings.SplitSeq(text, ",") {
		if unlimited != "" && strings.TrimSpace(item) == unlimited {
			counts = append(counts, network.Unlimited)
			continue
		}
		texts, err := expandRange(item)
		if err != nil {
			return nil, err
		}
		for _, one := range texts {
			count, err := ParseCount(one, math.MaxInt32)
			if err != nil {
				return nil, err
			}
			counts = append(counts, int(count))
		}
		if len(counts) > MaxRows {
			return nil, fmt.Errorf("%.60q has over %d points; ask for fewer", text, MaxRows)
		}
	}
	return counts, nil
}

// expandRange writes out the values of a range, in steps of 1 unless it has its own.
func expandRange(item string) ([]string, error) {
	switch strings.Count(item, ":") {
	case 0:
		return []string{item}, nil
	case 1:
		item += ":1"
	}
	values, err := ParseList(item)
	return arith.Map(values, arith.FormatRat), err
}

// ParseList reads numbers and ranges from:to:step, separated by commas.
func ParseList(text string) ([]*big.Rat, error) {
	f := arith.Rat{}
	var values []*big.Rat
	for item := range strings.SplitSeq(text, ",") {
		r, err := parseRange(item)
		if err != nil {
			return nil, err
		}
		steps := f.Quo(f.Sub(r.to, r.from), r.step)
		room := f.FromInt(int64(MaxRows - len(values)))
		if steps.Cmp(room) >= 0 {
			return nil, fmt.Errorf("%.60q has over %d points; use a larger step", text, MaxRows)
		}
		for k := int64(0); f.FromInt(k).Cmp(steps) <= 0; k++ {
			values = append(values, f.Add(r.from, f.Mul(f.FromInt(k), r.step)))
		}
	}
	return values, nil
}

type numberRange struct{ from, to, step *big.Rat }

// parseRange reads from:to:step, or one number as a range that holds only itself.
func parseRange(item string) (numberRange, error) {
	var parts []*big.Rat
	for part := range strings.SplitSeq(item, ":") {
		r, err := arith.ParseRat(part)
		if err != nil {
			return numberRange{}, err
		}
		parts = append(parts, r)
	}
	switch len(parts) {
	case 1:
		return numberRange{from: parts[0], to: parts[0], step: big.NewRat(1, 1)}, nil
	case 3:
		r := numberRange{from: parts[0], to: parts[1], step: parts[2]}
		if r.reachesEnd() {
			return r, nil
		}
	}
	return numberRange{}, fmt.Errorf(
		"%.60q is not a range; write from:to:step, with a step that leads from one to the other", item)
}

func (r numberRange) reachesEnd() bool {
	direction := r.to.Cmp(r.from)
	return r.step.Sign() != 0 && (direction == 0 || direction == r.step.Sign())
}

// MaxRows limits the cases of a sweep.
const MaxRows = 10_000
