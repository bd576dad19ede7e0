package verify

import (
	"context"
	"errors"
	"fmt"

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
func Evaluate(ctx context.Context, n network.Network, traffic *network.Traffic, name string, request decimal.Request) (decimal.Number, decimal.Method, error) {
	d, defined := pgf.Sheet().Lookup(name)
	if !defined || d.Parameters != nil {
		return decimal.Number{}, "", fmt.Errorf("%.40q is not a formula without parameters; name one such as tau3 or D2", name)
	}
	if hops := hopsOf(d); hops != 0 && hops != n.Hops {
		return decimal.Number{}, "", fmt.Errorf("%s is about %d hops, and this network has %d; give the hops", name, hops, n.Hops)
	}
	if request.Method == decimal.Exact {
		value, err := evaluate(ctx, arith.Rat{}, n, traffic, name)
		if err != nil {
			return decimal.Number{}, "", err
		}
		return decimal.Fraction(value), decimal.Exact, nil
	}
	value, err := decimal.Certify(ctx, request.Digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (decimal.Number, error) {
		value, err := evaluate(ctx, f, n, traffic, name)
		return number(value), err
	})
	return value, decimal.Certified, err
}

// hopsOf returns the hops of the part of the sheet in which a formula stands, or 0 before the first.
func hopsOf(d expr.Definition) (hops int) {
	for i, first := range []string{"right4", "right12"} {
		if start, _ := pgf.Sheet().Lookup(first); d.At.Line >= start.At.Line {
			hops = i + 2
		}
	}
	return hops
}

func evaluate[T any](ctx context.Context, f arith.Field[T], n network.Network, traffic *network.Traffic, name string) (value T, err error) {
	symbols, err := pgf.SymbolsOf(f, n)
	if err != nil {
		return value, err
	}
	if traffic != nil {
		m, err := line.New(ctx, f, n)
		if err = errors.Join(err, traffic.Validate()); err != nil {
			return value, err
		}
		saturation, err := m.Saturation(ctx)
		if err != nil {
			return value, err
		}
		if symbols["lambda"], err = network.Rate(f, *traffic, saturation.Throughput); err != nil {
			return value, err
		}
		if sign := arith.Compare(f, symbols["lambda"], saturation.Throughput); sign == arith.Positive || sign == arith.Zero {
			return value, errors.New("lambda is not below the saturation throughput, where the formulas have no meaning; give a smaller one")
		}
		if d, _ := pgf.Sheet().Lookup(name); pgf.Sheet().Uses(d.Body)["C"] {
			steady, err := m.Steady(ctx, symbols["lambda"])
			if err == nil {
				symbols["C"], err = steady.C()
			}
			if err != nil {
				return value, err
			}
		}
	}
	if value, err = pgf.Evaluate(f, symbols, name); errors.Is(err, pgf.ErrNoValue) {
		err = fmt.Errorf("%s cannot be evaluated here: %w; lambda and C need the traffic, a plain p10 or p20 needs a symmetric network, and g has no value", name, err)
	}
	return value, err
}
