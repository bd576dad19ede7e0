package verify

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

// ErrDisagreement reports that two witnesses gave different answers.
var ErrDisagreement = lab.ErrDisagreement

// Approximation sets the paper's approximation (34) beside the exact answer.
// Errors are approximate/exact - 1. Fields that do not apply, as in an unstable
// network or at λ = 0, are zero Numbers.
type Approximation struct {
	Lambda, SaturationThroughput   decimal.Number
	Stable                         bool
	C, CApprox, CError             decimal.Number
	Delay, DelayApprox, DelayError decimal.Number

	// The exact method sets the rest. CPolynomial is the minimal polynomial of
	// C, highest power first, and C is its only root from CLow to CHigh.
	CPolynomial []*big.Int
	CLow, CHigh *big.Rat
}

// Approximate measures the approximation in an analysed three-hop network. C
// comes from the root of K and the delay from (14). Both are checked against
// the chain, and a difference is [ErrDisagreement]. All digits are certified;
// the exact method gives fractions where C is rational.
func Approximate(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	request decimal.Request,
) (Approximation, error) {
	if err := errors.Join(checkApproximable(n, request), traffic.Arrivals.RequireBernoulli()); err != nil {
		return Approximation{}, err
	}
	chain, err := line.Solve(ctx, n, traffic, decimal.Request{Method: decimal.Certified, Digits: request.Digits})
	if err != nil {
		return Approximation{}, err
	}
	a := Approximation{
		Lambda:               chain.Lambda,
		SaturationThroughput: chain.SaturationThroughput,
		Stable:               chain.Stable,
		C:                    chain.C,
		Delay:                chain.Delay,
	}
	switch {
	case !chain.Stable:
		a.DelayApprox = decimal.Infinity()
		return a, nil
	case chain.Lambda.Text == "0":
		a.CApprox = chain.C
		return a, nil
	}
	a, err = a.fromFormulas(ctx, n, traffic, request)
	if errors.Is(err, arith.ErrDivisionByZero) || errors.Is(err, pgf.ErrNoRoot) {
		return a, fmt.Errorf("the paper's formulas have no value for these links (%w); "+
			"use solve, which needs none", err)
	}
	if err != nil {
		return a, err
	}
	if !sameDigits(a.C, chain.C, request.Digits) || !sameDigits(a.Delay, chain.Delay, request.Digits) {
		return a, fmt.Errorf("%w: the formulas give C = %s and delay %s, and the chain %s and %s",
			ErrDisagreement, a.C, a.Delay, chain.C, chain.Delay)
	}
	return a, nil
}

func checkApproximable(n network.Network, request decimal.Request) error {
	if err := errors.Join(n.Validate(), request.Validate()); err != nil {
		return err
	}
	if n.Hops != 3 || !n.IsAnalysed() {
		return errors.New("the approximation belongs to three hops under s-opp, with reach 2, interference 2, " +
			"relay buffer 1 and an infinite source buffer; use solve for other networks")
	}
	if request.Method == decimal.Exact && n.Links == nil {
		return fmt.Errorf("%w: a channel's link probabilities are exponentials", arith.ErrIrrational)
	}
	return nil
}

// sameDigits allows for a value on a rounding boundary, which has a digit more.
func sameDigits(a, b decimal.Number, digits int) bool {
	x, okA := new(big.Rat).SetString(a.Text)
	y, okB := new(big.Rat).SetString(b.Text)
	if !okA || !okB {
		return a.Text == b.Text
	}
	x.SetString(decimal.Round(x, digits).Text)
	y.SetString(decimal.Round(y, digits).Text)
	return x.Cmp(y) == 0
}

func symbolsAt[T any](f arith.Field[T], n network.Network, traffic network.Traffic) (pgf.Symbols[T], error) {
	symbols, err := pgf.SymbolsOf(f, n)
	if err != nil {
		return nil, err
	}
	saturation, err := pgf.Evaluate(f, symbols, "tau3")
	if err != nil {
		return nil, err
	}
	lambda, err := network.Rate(f, traffic, saturation)
	return symbols.With("lambda", lambda), err
}

// fromFormulas fills in C, the delay and their approximations.
func (a Approximation) fromFormulas(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	request decimal.Request,
) (Approximation, error) {
	// A link that is 0 or 1 can make an error exactly zero, which balls alone could not show.
	hasCorner := n.Links != nil && slices.ContainsFunc(n.Links.All(), (*big.Rat).IsInt)
	if request.Method == decimal.Exact || hasCorner {
		return a.byAlgebra(ctx, n, traffic, request)
	}
	return a.inBalls(ctx, n, traffic, request.Digits, pgf.ExactC)
}

// byAlgebra finds C as an algebraic number, and turns to balls only if that is irrational.
func (a Approximation) byAlgebra(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	request decimal.Request,
) (Approximation, error) {
	symbols, err := symbolsAt(arith.Rat{}, n, traffic)
	if err != nil {
		return a, err
	}
	c, err := pgf.AlgebraicC(symbols)
	if err != nil {
		return a, err
	}
	number := func(r *big.Rat) decimal.Number { return decimal.Round(r, request.Digits) }
	if request.Method == decimal.Exact {
		number = decimal.Fraction
		a.Lambda = decimal.Fraction(symbols["lambda"])
		a.CPolynomial = slices.Clone(c.Polynomial)
		slices.Reverse(a.CPolynomial)
		a.CLow, a.CHigh, err = c.Isolate(request.Digits)
		if err != nil {
			return a, err
		}
	}
	if rational := c.Rational(); rational != nil {
		return measureErrors(a, arith.Rat{}, symbols, rational, number)
	}
	enclose := func(f ball.Field, _ pgf.Symbols[ball.Ball]) (ball.Ball, error) { return c.Enclose(f) }
	return a.inBalls(ctx, n, traffic, request.Digits, enclose)
}

func (a Approximation) inBalls(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	digits int,
	encloseC func(ball.Field, pgf.Symbols[ball.Ball]) (ball.Ball, error),
) (Approximation, error) {
	measure := func(f ball.Field, number func(ball.Ball) decimal.Number) (Approximation, error) {
		symbols, err := symbolsAt(f, n, traffic)
		if err != nil {
			return a, err
		}
		c, err := encloseC(f, symbols)
		if err != nil {
			return a, err
		}
		return measureErrors(a, f, symbols, c, number)
	}
	return decimal.Certify(ctx, digits, measure)
}

func measureErrors[T any](
	a Approximation,
	f arith.Field[T],
	symbols pgf.Symbols[T],
	c T,
	number func(T) decimal.Number,
) (Approximation, error) {
	approximate, err := pgf.Evaluate(f, symbols, "C_general")
	if err != nil {
		return a, err
	}
	delay, errExact := pgf.Evaluate(f, symbols.With("C", c), "D3")
	approximateDelay, errApproximate := pgf.Evaluate(f, symbols.With("C", approximate), "D3")
	if err := errors.Join(errExact, errApproximate); err != nil {
		return a, err
	}
	relativeError := func(approximate, exact T) decimal.Number {
		if arith.IsZero(f, exact) {
			return decimal.Infinity()
		}
		return number(f.Quo(f.Sub(approximate, exact), exact))
	}
	a.C = number(c)
	a.CApprox = number(approximate)
	a.CError = relativeError(approximate, c)
	a.Delay = number(delay)
	a.DelayApprox = number(approximateDelay)
	a.DelayError = relativeError(approximateDelay, delay)
	return a, nil
}
