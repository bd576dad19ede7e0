package proof

import (
	"context"
	"errors"
	"math/big"
	"math/rand/v2"
	"strings"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/points"
	"relayproof/pgf"
)

// Symbolic returns the world with symbols for values, so that what holds there holds throughout.
func Symbolic(ctx context.Context, w World) (*Instance[poly.Fraction], error) {
	f, err := poly.NewField(symbolNames...)
	if err != nil {
		return nil, err
	}
	in, err := instantiate(ctx, w, f, f.Symbol)
	if err != nil {
		return nil, err
	}
	in.symbolic = true
	if w.AnyArrivals {
		in.blocks, err = in.model.Blocks(in.Symbols[chordSlope])
	}
	return in, err
}

// samplePoint returns the world at one of a fixed series of rational points.
// All are stable and have p10 > p20.
func samplePoint(ctx context.Context, w World, index int) (*Instance[*big.Rat], error) {
	return pointAt(ctx, w, sampleValues(index))
}

func pointAt(ctx context.Context, w World, values pgf.Symbols[*big.Rat]) (*Instance[*big.Rat], error) {
	return instantiate(ctx, w, arith.Rat{}, func(symbol string) *big.Rat { return values[symbol] })
}

// sampleValues gives the first point two digits, to be easy to read, and later
// ones more, to miss any special set.
func sampleValues(index int) pgf.Symbols[*big.Rat] {
	source := rand.New(rand.NewPCG(uint64(index), 0))
	unit := int64(1)
	for range min(2*index, 12) {
		unit *= 10
	}
	values := pgf.Symbols[*big.Rat]{}
	taken := map[int64]bool{50 * unit: true} // a half is its own complement
	for _, symbol := range symbolNames {
		low, high, denominator := sampleRange(symbol)
		n := 50 * unit
		// Equal or complementary values would hide a swapped symbol.
		for taken[n] {
			n = low*unit + source.Int64N((high-low)*unit)
		}
		taken[n], taken[100*unit-n] = true, true
		values[symbol] = big.NewRat(n, denominator*unit)
	}
	return values
}

func sampleRange(symbol string) (low, high, denominator int64) {
	switch {
	case symbol == "lambda":
		return 3, 10, 100
	case strings.HasPrefix(symbol, "p10"):
		return 51, 90, 100
	case strings.HasPrefix(symbol, "p20"):
		return 11, 50, 100
	case symbol[0] == 'e' || symbol[0] == 'm':
		// Seven probabilities below 0.09 leave a positive one to bring the total to 1.
		return 11, 90, 1000
	}
	return 11, 90, 100
}

// stationaryPoint returns a sample network of the world with the chain's own
// distribution, or nil if that was not found in fractions.
func stationaryPoint(ctx context.Context, w World, index int) (*Instance[*big.Rat], error) {
	w.Law = Stationary
	values := sampleValues(index)
	if w.Hops < 3 {
		return pointAt(ctx, w, values)
	}
	if !w.has(NoP20) && !w.has(NoP11) {
		p11, err := rationalisingP11(ctx, w, values)
		if p11 == nil || err != nil {
			return nil, err
		}
		values["p11"] = p11
	}
	in, err := pointAt(ctx, w, values)
	if err != nil {
		return nil, err
	}
	err = in.solve(ctx)
	if errors.Is(err, arith.ErrIrrational) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	in.Symbols["C"], err = in.steady.C()
	return in, err
}

// rationalisingP11 returns a p11 that makes the three-hop distribution rational, or nil.
//
// The distribution is rational when the root of chain_det in (-1, 0) is, as it is
// anyway for p20 = 0 or p11 = 0, which move it to 0. Since p11 enters one row, the
// determinant is linear in it: so choose the root, and solve for p11. Nothing rests
// on this argument, for the chain is then solved afresh.
func rationalisingP11(ctx context.Context, w World, values pgf.Symbols[*big.Rat]) (*big.Rat, error) {
	for halvings := 1; halvings < 30; halvings++ {
		p11, err := p11WithRoot(ctx, w, values, big.NewRat(-1, 1<<halvings))
		if p11 != nil || err != nil {
			return p11, err
		}
	}
	return nil, nil
}

// p11WithRoot returns the p11 in (0, 1) that gives chain_det a root, or nil.
func p11WithRoot(ctx context.Context, w World, values pgf.Symbols[*big.Rat], root *big.Rat) (*big.Rat, error) {
	f := arith.Rat{}
	determinantWith := func(p11 *big.Rat) (*big.Rat, error) {
		in, err := pointAt(ctx, w, values.With("p11", p11))
		if err != nil {
			return nil, err
		}
		return in.determinant(root)
	}
	third := big.NewRat(1, 3)
	low, errLow := determinantWith(third)
	high, errHigh := determinantWith(f.Add(third, third))
	if err := errors.Join(errLow, errHigh); err != nil || low.Cmp(high) == 0 {
		return nil, err
	}
	// The line through those two values meets 0 here.
	p11 := f.Add(third, f.Mul(third, f.Quo(low, f.Sub(low, high))))
	if !isInside(p11) {
		return nil, nil
	}
	return p11, nil
}

// isInside reports whether x is strictly between 0 and 1.
func isInside(x *big.Rat) bool { return x.Sign() > 0 && x.Cmp(big.NewRat(1, 1)) < 0 }

// coarsePoint returns the world at a point of tenths, or nil if that breaks the
// paper's constraint p10 > p20 at some node.
func coarsePoint(ctx context.Context, w World, index int) (*Instance[*big.Rat], error) {
	values := map[string]*big.Rat{}
	for k, tenths := range points.Tenths(rand.New(rand.NewPCG(uint64(index), 1)), len(symbolNames)) {
		values[symbolNames[k]] = tenths
	}
	for _, node := range []string{"", "_1", "_2"} {
		p10, p20 := "p10"+node, "p20"+node
		switch order := values[p10].Cmp(values[p20]); {
		case order == 0:
			return nil, nil
		case order < 0:
			values[p10], values[p20] = values[p20], values[p10]
		}
	}
	return pointAt(ctx, w, values)
}
