package markov

// The totals of a wide taboo set, as two stationary distributions, so that the solvers
// and bounds of stationary_ball64.go serve them too.
//
// Take any weights w > 0, and reverse time: let j lead to i at the rate
// w[i]·rate[i][j]/w[j], and outside at whatever that leaves of leaving[j]. Let the
// outside lead to i at the rate w[i]·gain[i]. With y[i] = w[i]·x[i], and a weight
// of 1 outside, the equations of [direct.Taboo] are this chain's balance equations.
//
// Its exits must be positive. They are if w is stationary for the taboo set itself,
// once the outside leads back to every state.

import (
	"context"
	"errors"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball64"
	"relayproof/markov/internal/direct"
	"relayproof/markov/internal/matrix"
	"relayproof/markov/internal/sparse"
	"relayproof/markov/internal/verified"
	"relayproof/task"
)

type ballTaboo = direct.Taboo[*ball64.Ball]

// quickTabooSteps is where elimination in balls becomes slower than two stationary solves.
const quickTabooSteps = 5e6

func boundTotals(ctx context.Context, f ball64.Field, r ballTaboo, gain []*ball64.Ball) ([]*ball64.Ball, error) {
	o := r.Order()
	fits := fitsInBalls(o)
	isQuick := o.Steps <= quickTabooSteps+10*float64(len(r.Rows))
	if fits && isQuick {
		return r.Totals(ctx, f, gain, o)
	}
	totals, err := totalsByReversal(ctx, r, gain, f.Goal)
	if fits && errors.Is(err, arith.ErrPrecision) {
		return r.Totals(ctx, f, gain, o)
	}
	return totals, err
}

func totalsByReversal(ctx context.Context, r ballTaboo, gain []*ball64.Ball, goal uint) ([]*ball64.Ball, error) {
	f, outside := ball64.Field{}, r.Outside()
	leaving := arith.Map(r.Rows[:outside], matrix.RowSum)
	renewed := slices.Clone(r.Rows)
	for i := range leaving {
		renewed[outside] = append(renewed[outside], sparse.Transition[*ball64.Ball]{To: i, Probability: &leaving[i]})
	}
	// The second solve may multiply the error of the first, so that does not stop early.
	weights, err := newBallChain(renewed, 0).bound(task.Part(ctx, 0, 0.5))
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(weights, func(w *ball64.Ball) bool { return w.Sign() != arith.Positive }) {
		return nil, verified.ErrNoBound
	}
	reversed, isSharp := reverseAboutMidpoints(r, weights, leaving)
	if !isSharp {
		reversed = reverseAboutBalls(r, weights, leaving)
	}
	reversed.enter(gain)
	y, err := newBallChain(reversed.rows, goal).bound(task.Part(ctx, 0.5, 1))
	if err != nil {
		return nil, err
	}
	totals := make([]*ball64.Ball, outside)
	for i := range totals {
		totals[i] = f.Quo(y[i], f.Mul(reversed.weights[i], y[outside]))
	}
	return totals, nil
}

// reversal is a taboo set with time reversed about the weights.
type reversal struct {
	rows    verified.Rows
	weights []*ball64.Ball
}

// reverseWithin reverses the steps between the states of the taboo set.
func reverseWithin(r ballTaboo, weights []*ball64.Ball) reversal {
	rows := make(verified.Rows, len(r.Rows))
	for i, row := range r.Rows {
		for _, t := range row {
			if t.To != r.Outside() {
				rate := weights[i].Mul(*t.Probability).Quo(*weights[t.To])
				rows[t.To] = append(rows[t.To], sparse.Transition[*ball64.Ball]{To: i, Probability: &rate})
			}
		}
	}
	return reversal{rows, weights}
}

// reverseAboutMidpoints keeps the error of the weights out of the rates, but has to find
// the exits by subtraction. It reports false if that cancels half the bits of one.
func reverseAboutMidpoints(r ballTaboo, weights []*ball64.Ball, leaving []ball64.Ball) (reversal, bool) {
	v := reverseWithin(r, arith.Map(weights, ball64.Field{}.Midpoint))
	leastShare := ball64.Ldexp(1, -50)
	for j, rate := range leaving {
		exit := rate.Sub(matrix.RowSum(v.rows[j]))
		if exit.Sub(rate.Mul(leastShare)).Sign() != arith.Positive {
			return reversal{}, false
		}
		v.addExit(j, exit)
	}
	return v, true
}

// reverseAboutBalls never subtracts, and so suits a taboo set that is hardly ever left.
// With the true weights, each exit is the reverse of the step back from outside.
func reverseAboutBalls(r ballTaboo, weights []*ball64.Ball, leaving []ball64.Ball) reversal {
	v := reverseWithin(r, weights)
	for j, rate := range leaving {
		v.addExit(j, weights[r.Outside()].Mul(rate).Quo(*weights[j]))
	}
	return v
}

func (v reversal) addExit(state int, rate ball64.Ball) {
	v.rows[state] = append(v.rows[state], sparse.Transition[*ball64.Ball]{To: len(v.rows) - 1, Probability: &rate})
}

// enter adds the steps from outside.
func (v reversal) enter(gain []*ball64.Ball) {
	outside := len(v.rows) - 1
	for i, own := range gain {
		if own.Sign() != arith.Zero {
			v.rows[outside] = append(
				v.rows[outside],
				sparse.Transition[*ball64.Ball]{To: i, Probability: new(v.weights[i].Mul(*own))},
			)
		}
	}
}
