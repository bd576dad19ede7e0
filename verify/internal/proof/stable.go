package proof

// Exact stable points anywhere in a world, however near its edges.

import (
	"context"
	"math/big"

	"relayproof/arith"
	"relayproof/markov"
	"relayproof/pgf"
)

// saturationAt returns the saturation throughput of the links among the values.
func saturationAt(ctx context.Context, w World, values pgf.Symbols[*big.Rat]) (*big.Rat, error) {
	in, err := pointAt(ctx, w, values)
	if err != nil {
		return nil, err
	}
	return in.mean(ctx, "chain_throughput")
}

// stablePoint returns the world at the values, or nil unless λ is above 0 and below the saturation throughput.
func stablePoint(ctx context.Context, w World, values pgf.Symbols[*big.Rat]) (*Instance[*big.Rat], error) {
	if !isInside(values["lambda"]) {
		return nil, nil
	}
	in, err := pointAt(ctx, w, values)
	if err != nil {
		return nil, err
	}
	saturation, err := in.mean(ctx, "chain_throughput")
	if err != nil || values["lambda"].Cmp(saturation) >= 0 {
		return nil, err
	}
	return in, nil
}

// stationaryNear returns a stable point of a balanced three-hop world with the chain's own C, or nil.
// It moves p11 so that the root of chain_det in (-1, 0) is a fraction, within the given bits of where it was.
func stationaryNear(ctx context.Context, w World, values pgf.Symbols[*big.Rat], bits int) (*Instance[*big.Rat], error) {
	near, err := stablePoint(ctx, w, values)
	if near == nil || err != nil {
		return nil, err
	}
	root, err := approximateRoot(near.blocks, bits)
	if root == nil || err != nil {
		return nil, err
	}
	p11, err := p11WithRoot(ctx, w, values, root)
	if p11 == nil || err != nil {
		return nil, err
	}
	// Moving p11 moves the saturation throughput, so stability is tested again.
	in, err := stablePoint(ctx, w, values.With("p11", p11))
	if in == nil || err != nil {
		return nil, err
	}
	c, err := constantFromRoot(in, root)
	if c == nil || err != nil {
		return nil, err
	}
	in.Symbols["C"] = c
	return in, nil
}

// approximateRoot bisects for the determinant's root in (-1, 0), and returns nil if it is too near 0.
// It only proposes a point, so no verdict rests on its rounding.
func approximateRoot(b markov.Blocks[*big.Rat], bits int) (*big.Rat, error) {
	f := arith.Float(8 * bits)
	rounded := markov.MapBlocks(b, f.FromRat)
	kernel, err := markov.NewKernel(f, rounded.Down, rounded.Local, rounded.Up)
	if err != nil {
		return nil, err
	}
	half, low, high := f.FromRat(big.NewRat(1, 2)), f.FromInt(-1), f.FromInt(0)
	lowSign := kernel.Determinant(low).Sign()
	for range 6 * bits {
		middle := f.Mul(half, f.Add(low, high))
		// While high is 0, a step finds the root's size and none of its bits.
		if high.Sign() != 0 && f.Sub(high, low).MantExp(nil)+bits < high.MantExp(nil) {
			root, _ := middle.Rat(nil)
			return root, nil
		}
		if kernel.Determinant(middle).Sign() == lowSign {
			low = middle
		} else {
			high = middle
		}
	}
	return nil, nil
}

// constantFromRoot returns a stable chain's own C, or nil unless root is in (-1, 0), is a root, and fixes C.
//
// P is a series of probabilities, so it is finite at the root. There the determinant is 0,
// and so P's numerators are too. They are linear in C, which leaves it one value.
func constantFromRoot(in *Instance[*big.Rat], root *big.Rat) (*big.Rat, error) {
	f := in.Field
	// The kernel refuses a zero determinant. That at root + ε is not zero, and the terms free of ε are the root's.
	series := arith.SeriesField[*big.Rat]{Base: f}
	b := markov.MapBlocks(in.blocks, arith.Constant)
	kernel, err := markov.NewKernel(series, b.Down, b.Local, b.Up)
	if err != nil || !isInside(arith.Neg(f, root)) {
		return nil, err
	}
	// Level 0 is 1 in the empty phase and C in this one. The other phases add nothing to R.
	var parts []*big.Rat
	for _, phase := range []int{in.phase(0, 0), in.phase(0, 1)} {
		right := rightSide(f, in.blocks, arith.Identity(f, len(b.Down))[phase])
		numerators, determinant, err := kernel.At(series.Near(root, 1), arith.MapMatrix(right, arith.Constant))
		if atRoot, _ := series.Term(determinant, 0); err != nil || atRoot.Sign() != 0 {
			return nil, err
		}
		part, _ := series.Term(arith.Sum(series, numerators), 0)
		parts = append(parts, part)
	}
	if parts[1].Sign() == 0 {
		return nil, nil
	}
	return arith.Neg(f, f.Quo(parts[0], parts[1])), nil
}
