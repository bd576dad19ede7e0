package ladder_test

import (
	"context"
	"errors"
	"math/big"
	"testing"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
)

func third[T any, F arith.Field[T]](_ context.Context, f F, number func(T) decimal.Number) (decimal.Number, error) {
	return number(f.Quo(f.FromInt(1), f.FromInt(3))), nil
}

func ofWork(work float64) ladder.Problem[decimal.Number] {
	return ladder.Problem[decimal.Number]{
		Exact:     third[*big.Rat, arith.Rat],
		Certified: third[ball.Ball, ball.Field],
		Float64:   third[*ball64.Ball, ball64.Field],
		Work:      work,
		QuickWork: 10,
		MaxWork:   100,
	}
}

func TestTheWorkAndTheRequestChooseTheMethod(t *testing.T) {
	for _, c := range []struct {
		work    float64
		request decimal.Request
		method  decimal.Method
		text    string
	}{
		{10, decimal.Request{Method: decimal.Auto, Digits: 3}, decimal.Certified, "0.333"},
		{11, decimal.Request{Method: decimal.Auto, Digits: 3}, decimal.Float64, "0.333"},
		{100, decimal.Request{Method: decimal.Auto, Digits: 13}, decimal.Certified, "0.3333333333333"},
		{101, decimal.Request{Method: decimal.Auto, Digits: 13}, decimal.Float64, "0.3333333333333"},
		{100, decimal.Request{Method: decimal.Exact, Digits: 3}, decimal.Exact, "1/3"},
	} {
		got, method, err := ofWork(c.work).Solve(t.Context(), c.request)
		if err != nil || method != c.method || got.Text != c.text {
			t.Errorf("%v at work %v gave %v by %s, and %v", c.request, c.work, got, method, err)
		}
	}
}

func TestTooMuchWorkIsRefused(t *testing.T) {
	for _, method := range []decimal.Method{decimal.Exact, decimal.Certified} {
		_, err := ofWork(101).SolveBy(t.Context(), method, 3)
		if _, isTooLarge := errors.AsType[*markov.TooLargeError](err); !isTooLarge {
			t.Errorf("%s gave %v", method, err)
		}
	}
}

func TestARoundingBoundaryGetsOneDigitMore(t *testing.T) {
	if got, isSettled := ladder.Settled(ball.FromFloat64(0.125, 1e-9), 2); !isSettled || got.Text != "0.125" {
		t.Errorf("got %v, %v", got, isSettled)
	}
}
