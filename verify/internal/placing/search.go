// Package placing searches for the best positions of the relays in float64, and bounds how good any can be.
package placing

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

// HighestPeak climbs from each start.
func HighestPeak(ctx context.Context, n network.Network, throughput throughputFunc) (peak, error) {
	o := objective{net: n, throughput: throughput}
	peaks, err := task.Map(ctx, starts(o.net.Hops), func(ctx context.Context, start []float64) (peak, error) {
		return climb(ctx, o, start)
	})
	if err != nil {
		return peak{}, err
	}
	best := peaks[0]
	for _, other := range peaks[1:] {
		// A start wins only by more than rounding, so ties go the same way everywhere.
		if other.Height > best.Height+1e-9 {
			best = other
		}
	}
	return best, nil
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
	spare := 1 - shortest*float64(len(logs))
	lengths := arith.Map(logLengths, func(x float64) float64 { return shortest + spare*math.Exp(x-total) })
	return floats.CumSum(lengths, lengths)
}

// throughputFunc gives the saturation throughput of a network.
type throughputFunc func(context.Context, network.Network) (float64, error)

// objective is the logarithm of the saturation throughput. It keeps its first error.
type objective struct {
	net        network.Network
	throughput throughputFunc
	err        error
}

func (o *objective) at(ctx context.Context, positions []float64) float64 {
	// Where a hop is too long for float64, anything else is better.
	const hopeless = -1e3
	if o.err != nil || floats.HasNaN(positions) {
		return hopeless
	}
	n := o.net
	n.Channel.Positions = arith.Map(positions, func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) })
	throughput, err := o.throughput(ctx, n)
	if errors.Is(err, arith.ErrPrecision) {
		return hopeless
	}
	if err != nil {
		o.err = err
		return hopeless
	}
	return max(hopeless, math.Log(throughput))
}

// RoughThroughput is the saturation throughput in plain float64, with no bound.
func RoughThroughput(ctx context.Context, n network.Network) (float64, error) {
	m, err := line.New(ctx, arith.Float64{}, n)
	if err != nil {
		return 0, err
	}
	saturation, err := m.Saturation(task.Part(ctx, 0, 0))
	return saturation.Throughput, err
}

type peak struct {
	Positions []float64
	Height    float64
}

func climb(ctx context.Context, o objective, start []float64) (peak, error) {
	depth := func(logLengths []float64) float64 { return -o.at(ctx, positionsOf(logLengths)) }
	gradient := func(slope, x []float64) {
		fd.Gradient(slope, depth, x, &fd.Settings{Formula: fd.Central, Step: 1e-5})
	}
	// A line search that stalls in rounding noise is an error to gonum, but its point is still the best seen.
	result, err := optimize.Minimize(optimize.Problem{Func: depth, Grad: gradient}, start,
		&optimize.Settings{GradientThreshold: 1e-6, MajorIterations: 100}, &optimize.BFGS{})
	if o.err != nil || result == nil {
		return peak{}, errors.Join(o.err, err)
	}
	return peak{positionsOf(result.X), -result.F}, nil
}

// Pin gives a peak's positions to the digits that an error estimate supports, or else to five places.
func Pin(
	ctx context.Context,
	n network.Network,
	positions []float64,
) (digits []decimal.Number, pinned bool, err error) {
	o := objective{net: n, throughput: RoughThroughput}
	depth := func(x []float64) float64 { return -o.at(ctx, x) }
	if depth(positions) > 600 {
		return nil, false, fmt.Errorf("%w: the throughput is too small for the search, which uses float64; "+
			"use a higher SNR", arith.ErrPrecision)
	}
	rough := arith.Map(positions, ToFivePlaces)
	refined, radius, isSharp := refinePeak(depth, positions)
	if !isSharp {
		return rough, false, o.err
	}
	for _, x := range refined {
		number, _ := decimal.Around(x, radius, PositionDigits)
		if len(number.Text) < len("0.000") {
			return rough, false, o.err
		}
		digits = append(digits, number)
	}
	return digits, true, o.err
}

// ToFivePlaces rounds a position.
func ToFivePlaces(x float64) decimal.Number {
	return decimal.Round(big.NewRat(int64(math.Round(x*1e5)), 1e5), 5)
}

// refinePeak takes two steps of Newton's method towards the least depth. Ten times the
// second estimates the error that is left. It gives up where the peak is flat or relays touch.
func refinePeak(depth func([]float64) float64, start []float64) (positions []float64, radius float64, isSharp bool) {
	const step = 1e-4
	if shortestHop(start) < 20*step {
		return nil, 0, false
	}
	curvature := mat.NewSymDense(len(start), nil)
	fd.Hessian(curvature, depth, start, &fd.Settings{Formula: fd.Central, Step: step})
	var factor mat.Cholesky
	if isPositive := factor.Factorize(curvature); !isPositive {
		return nil, 0, false
	}
	var inverse mat.SymDense
	if err := factor.InverseTo(&inverse); err != nil {
		return nil, 0, false
	}
	// Rounding of about 1e-15 in the objective blurs its gradient by 1e-10.
	blur := 1e-10 * mat.Norm(&inverse, math.Inf(1))
	positions = slices.Clone(start)
	var moved float64
	for range 2 {
		gradient := fd.Gradient(nil, depth, positions, &fd.Settings{Formula: fd.Central, Step: step / 10})
		var move mat.VecDense
		move.MulVec(&inverse, mat.NewVecDense(len(positions), gradient))
		moved = mat.Norm(&move, math.Inf(1))
		if !(moved+blur < step) {
			return nil, 0, false
		}
		floats.Sub(positions, move.RawVector().Data)
	}
	return positions, 10*(moved+blur) + 1e-8, true
}

func shortestHop(positions []float64) float64 {
	shortest := 1 - positions[len(positions)-1]
	previous := 0.0
	for _, x := range positions {
		shortest = min(shortest, x-previous)
		previous = x
	}
	return shortest
}

// PositionDigits is the most digits that a position gets.
const PositionDigits = 6
