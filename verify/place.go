package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/task"
)

// Placement is the best relay positions that a search found.
type Placement struct {
	// Positions are the relays' distances from the source, the destination being at 1.
	Positions []decimal.Number
	// Pinned means that the throughput has a sharp peak there, and that an error
	// estimate supports the digits of Positions. Otherwise the peak is flat or
	// has relays touching, and Positions are just one good choice.
	Pinned bool
	// SaturationThroughput is that at Positions as printed, and EvenThroughput with even spacing.
	SaturationThroughput, EvenThroughput decimal.Number
	// Gain is their ratio minus 1.
	Gain   decimal.Number
	Method decimal.Method
}

const positionDigits = 6

// Place searches for the relay positions that maximise the saturation
// throughput, by BFGS in float64 from several starts. It finds local peaks, and
// does not prove that the best of them is the highest.
func Place(ctx context.Context, n network.Network, request decimal.Request) (p Placement, err error) {
	switch {
	case n.Links != nil || n.Channel.Positions != nil:
		return p, errors.New("placing relays needs a channel and no positions; drop the link probabilities or positions")
	case n.Hops == 1:
		return p, errors.New("1 hop has no relay to place; use 2 hops or more")
	}
	if p.EvenThroughput, _, err = line.SaturationThroughput(task.Part(ctx, 0, 0), n, request); err != nil {
		return p, err
	}
	peaks, err := task.Map(ctx, starts(n.Hops), func(ctx context.Context, start []float64) (peak, error) { return climb(ctx, n, start) })
	if err != nil {
		return p, err
	}
	best := peaks[0]
	for _, other := range peaks[1:] {
		// A start wins only by more than rounding, so ties go the same way everywhere.
		if other.height > best.height+1e-9 {
			best = other
		}
	}
	quiet := task.Part(ctx, 1, 1)
	if p.Positions, p.Pinned, err = pin(quiet, n, best.positions); err != nil {
		return p, err
	}
	for _, position := range p.Positions {
		exact, _ := new(big.Rat).SetString(position.Text)
		n.Channel.Positions = append(n.Channel.Positions, exact)
	}
	if p.SaturationThroughput, p.Method, err = line.SaturationThroughput(quiet, n, request); err != nil {
		return p, err
	}
	ratio := p.SaturationThroughput.Float / p.EvenThroughput.Float
	p.Gain, _ = decimal.Around(ratio-1, ratio*2e-9, min(request.Digits, positionDigits))
	return p, nil
}

// starts are logarithms of the hops' lengths, relative to the last: even,
// rising, falling, and the two ways of alternating.
func starts(hops int) (points [][]float64) {
	for _, shape := range []func(k float64) float64{
		func(float64) float64 { return 0 },
		func(k float64) float64 { return k / float64(hops) },
		func(k float64) float64 { return -k / float64(hops) },
		func(k float64) float64 { return math.Cos(math.Pi*k) / 2 },
		func(k float64) float64 { return -math.Cos(math.Pi*k) / 2 },
	} {
		point := make([]float64, hops-1)
		for k := range point {
			point[k] = shape(float64(k)) - shape(float64(hops-1))
		}
		points = append(points, point)
	}
	return points
}

// positionsOf keeps every hop at least a ten-thousandth of the line long.
func positionsOf(logLengths []float64) []float64 {
	const shortest = 1e-4
	logs := append(slices.Clone(logLengths), 0)
	total := floats.LogSumExp(logs)
	lengths := arith.Map(logLengths, func(x float64) float64 { return shortest + (1-shortest*float64(len(logs)))*math.Exp(x-total) })
	return floats.CumSum(lengths, lengths)
}

// objective is the logarithm of the saturation throughput. It keeps its first error.
type objective struct {
	net network.Network
	err error
}

func (o *objective) at(ctx context.Context, positions []float64) float64 {
	// Where a hop is too long for float64, anything else is better.
	const hopeless = -1e3
	if o.err != nil || floats.HasNaN(positions) {
		return hopeless
	}
	n := o.net
	n.Channel.Positions = arith.Map(positions, func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) })
	var saturation line.Saturation[float64]
	m, err := line.New(ctx, arith.Float64{}, n)
	if err == nil {
		saturation, err = m.Saturation(task.Part(ctx, 0, 0))
	}
	if !errors.Is(err, arith.ErrPrecision) {
		o.err = err
	}
	return max(hopeless, math.Log(saturation.Throughput))
}

type peak struct {
	positions []float64
	height    float64
}

func climb(ctx context.Context, n network.Network, start []float64) (peak, error) {
	o := &objective{net: n}
	depth := func(logLengths []float64) float64 { return -o.at(ctx, positionsOf(logLengths)) }
	gradient := func(slope, x []float64) { fd.Gradient(slope, depth, x, &fd.Settings{Formula: fd.Central, Step: 1e-5}) }
	// A line search that stalls in rounding noise is an error to gonum, but its point is still the best seen.
	result, err := optimize.Minimize(optimize.Problem{Func: depth, Grad: gradient}, start,
		&optimize.Settings{GradientThreshold: 1e-6, MajorIterations: 100}, &optimize.BFGS{})
	if o.err != nil || result == nil {
		return peak{}, errors.Join(o.err, err)
	}
	return peak{positionsOf(result.X), -result.F}, nil
}

// pin refines a peak by Newton's method. Ten times the second step estimates the error that is left.
func pin(ctx context.Context, n network.Network, positions []float64) (digits []decimal.Number, pinned bool, err error) {
	const step = 1e-4
	o := &objective{net: n}
	depth := func(x []float64) float64 { return -o.at(ctx, x) }
	if depth(positions) > 600 {
		return nil, false, fmt.Errorf("%w: the throughput is too small for the search, which uses float64; use a higher SNR", arith.ErrPrecision)
	}
	rough := arith.Map(positions, func(x float64) decimal.Number { return decimal.Round(big.NewRat(int64(math.Round(x*1e5)), 1e5), 5) })
	ends := slices.Concat([]float64{0}, positions, []float64{1})
	if floats.Min(floats.SubTo(make([]float64, n.Hops), ends[1:], ends[:n.Hops])) < 20*step {
		return rough, false, o.err
	}
	curvature := mat.NewSymDense(len(positions), nil)
	fd.Hessian(curvature, depth, positions, &fd.Settings{Formula: fd.Central, Step: step})
	var factor mat.Cholesky
	var inverse mat.SymDense
	if !factor.Factorize(curvature) || factor.InverseTo(&inverse) != nil {
		return rough, false, o.err
	}
	// Rounding of about 1e-15 in the objective blurs its gradient by 1e-10.
	blur, moved := 1e-10*mat.Norm(&inverse, math.Inf(1)), 0.0
	positions = slices.Clone(positions)
	for range 2 {
		var move mat.VecDense
		move.MulVec(&inverse, mat.NewVecDense(len(positions), fd.Gradient(nil, depth, positions, &fd.Settings{Formula: fd.Central, Step: step / 10})))
		if moved = mat.Norm(&move, math.Inf(1)); !(moved+blur < step) {
			return rough, false, o.err
		}
		floats.Sub(positions, move.RawVector().Data)
	}
	for _, x := range positions {
		number, _ := decimal.Around(x, 10*(moved+blur)+1e-8, positionDigits)
		if digits = append(digits, number); len(number.Text) < len("0.000") {
			return rough, false, o.err
		}
	}
	return digits, true, o.err
}
