package verify

import (
	"context"
	"errors"
	"fmt"
	"maps"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

// Evaluate returns the value that a formula of the paper's sheet takes for an
// analysed network, and the method behind it. The formula has no parameters.
// Traffic may be nil if it needs no λ. C, if needed, is the chain's.
func Evaluate(
	ctx context.Context,
	n network.Network,
	traffic *network.Traffic,
	name string,
	request decimal.Request,
) (decimal.Number, decimal.Method, error) {
	if err := checkEvaluable(name, n.Hops); err != nil {
		return decimal.Number{}, "", err
	}
	if request.Method == decimal.Exact {
		value, err := evaluate(ctx, arith.Rat{}, n, traffic, name)
		if err != nil {
			return decimal.Number{}, "", err
		}
		return decimal.Fraction(value), decimal.Exact, nil
	}
	inBalls := func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		value, err := evaluate(ctx, f, n, traffic, name)
		return number(value), err
	}
	value, err := decimal.Certify(ctx, request.Digits, inBalls)
	return value, decimal.Certified, err
}

func checkEvaluable(name string, hops int) error {
	d, defined := pgf.Sheet().Lookup(name)
	if !defined || d.Parameters != nil {
		return fmt.Errorf("%.40q is not a formula without parameters; name one such as tau3 or D2", name)
	}
	if own := hopsOf(d); own != 0 && own != hops {
		return fmt.Errorf("%s is about %d hops, and this network has %d; give the hops", name, own, hops)
	}
	return nil
}

// hopsOf returns the hops of the part of the sheet in which a formula stands, or 0 before the first.
func hopsOf(d expr.Definition) int {
	firstOfTwo, _ := pgf.Sheet().Lookup("right4")
	firstOfThree, _ := pgf.Sheet().Lookup("right12")
	switch {
	case d.At.Line >= firstOfThree.At.Line:
		return 3
	case d.At.Line >= firstOfTwo.At.Line:
		return 2
	}
	return 0
}

func evaluate[T any](
	ctx context.Context,
	f arith.Field[T],
	n network.Network,
	traffic *network.Traffic,
	name string,
) (value T, err error) {
	symbols, err := pgf.SymbolsOf(f, n)
	if err != nil {
		return value, err
	}
	if traffic != nil {
		d, _ := pgf.Sheet().Lookup(name)
		needsC := pgf.Sheet().Uses(d.Body)["C"]
		fromTraffic, err := trafficSymbols(ctx, f, n, *traffic, needsC)
		if err != nil {
			return value, err
		}
		maps.Copy(symbols, fromTraffic)
	}
	value, err = pgf.Evaluate(f, symbols, name)
	if errors.Is(err, pgf.ErrNoValue) {
		return value, fmt.Errorf("%s cannot be evaluated here: %w; lambda and C need the traffic, "+
			"a plain p10 or p20 needs a symmetric network, and g has no value", name, err)
	}
	return value, err
}

// trafficSymbols returns lambda, and if it is needed the chain's C.
func trafficSymbols[T any](
	ctx context.Context,
	f arith.Field[T],
	n network.Network,
	traffic network.Traffic,
	needsC bool,
) (pgf.Symbols[T], error) {
	m, errModel := line.New(ctx, f, n)
	if err := errors.Join(errModel, traffic.Validate(), traffic.Arrivals.RequireBernoulli()); err != nil {
		return nil, err
	}
	saturation, err := m.Saturation(ctx)
	if err != nil {
		return nil, err
	}
	lambda, err := network.Rate(f, traffic, saturation.Throughput)
	if err != nil {
		return nil, err
	}
	if sign := arith.Compare(f, lambda, saturation.Throughput); sign == arith.Positive || sign == arith.Zero {
		return nil, errors.New("lambda is not below the saturation throughput, where the formulas have no meaning; " +
			"give a smaller one")
	}
	if !needsC {
		return pgf.Symbols[T]{"lambda": lambda}, nil
	}
	steady, err := m.Steady(ctx, lambda)
	if err != nil {
		return nil, err
	}
	c, err := steady.C()
	return pgf.Symbols[T]{"lambda": lambda, "C": c}, err
}

// formula evaluates a name of the paper's sheet for an analysed network, in float64.
func formula(n network.Network, name string, lambda float64) (float64, error) {
	symbols, err := pgf.SymbolsOf(arith.Float64{}, n)
	if err != nil {
		return 0, err
	}
	return pgf.Evaluate(arith.Float64{}, symbols.With("lambda", lambda), name)
}
