package line

// The delay's distribution in fractions, which also settle what no bound can.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/markov/internal/survival"
)

// maxExactBits limits the length of a fraction, which grows with every slot.
const maxExactBits = 200_000

// exactTail is the probability of being late, as a fraction. Nothing is solved until it is needed.
type exactTail struct {
	question
	chain survival.Chain[*big.Rat]
	curve *survival.Curve[*big.Rat]
	// err is why there is no curve, once that has been tried.
	err error
}

func (q delayQuestion) exactly(ctx context.Context, tail *exactTail) (DelayResult, error) {
	var late []decimal.Number
	for _, deadline := range q.deadlines {
		probability, err := tail.at(ctx, deadline)
		if err != nil {
			return DelayResult{}, err
		}
		late = append(late, decimal.Fraction(probability))
	}
	quantiles, err := q.quantiles(ctx, tail, func(t int64, level *big.Rat) (bool, error) {
		return tail.isAbove(ctx, t, level)
	})
	if err != nil {
		return DelayResult{}, err
	}
	return q.result(quantiles, late), nil
}

func (e *exactTail) solve(ctx context.Context) error {
	if e.curve != nil || e.err != nil {
		return e.err
	}
	e.chain, e.err = e.exactChain(ctx)
	if e.err == nil {
		e.curve = survival.New(arith.Rat{}, e.chain, survival.Options{Horizon: MaxDeadline, Budget: delayBudget})
	}
	return e.err
}

// exactChain has no vague step, since link probabilities describe only networks in which later packets do not matter.
func (e *exactTail) exactChain(ctx context.Context) (survival.Chain[*big.Rat], error) {
	if err := e.checkExactWork(); err != nil {
		return survival.Chain[*big.Rat]{}, err
	}
	model, lambda, err := modelAndRate(ctx, e.question, arith.Rat{})
	if err != nil {
		return survival.Chain[*big.Rat]{}, err
	}
	first, err := model.entry(ctx, lambda)
	if err != nil {
		return survival.Chain[*big.Rat]{}, err
	}
	return model.journey(ctx, first, lambda, 0)
}

func (e *exactTail) at(ctx context.Context, t int64) (*big.Rat, error) {
	if err := e.solve(ctx); err != nil {
		return nil, err
	}
	bits := 0
	for _, row := range e.chain.Rows {
		for _, s := range row {
			bits = max(bits, s.Probability.Denom().BitLen()-1)
		}
	}
	if err := ladder.CheckLimit(
		float64(t)*float64(bits),
		maxExactBits,
		"bits in a fraction by the exact method",
	); err != nil {
		return nil, err
	}
	return e.curve.At(ctx, t)
}

func (e *exactTail) isAbove(ctx context.Context, t int64, level *big.Rat) (bool, error) {
	probability, err := e.at(ctx, t)
	return err == nil && probability.Cmp(level) > 0, err
}

// breakTie is for a probability whose bounds contain the level. If fractions cannot tell, it asks for more precision.
func (e *exactTail) breakTie(ctx context.Context, t int64, level *big.Rat) (bool, error) {
	above, err := e.isAbove(ctx, t, level)
	_, tooLarge := errors.AsType[*markov.TooLargeError](err)
	if tooLarge || errors.Is(err, arith.ErrIrrational) {
		return false, fmt.Errorf("%w to tell the probability of a delay above %d from %s",
			arith.ErrPrecision, t, level.RatString())
	}
	return above, err
}

// staysAbove reports whether the tail of a lone packet, which a dead link may hold for ever, never falls to the level.
func (e *exactTail) staysAbove(ctx context.Context, level *big.Rat) (bool, error) {
	if err := e.solve(ctx); err != nil {
		return false, err
	}
	delivered, err := absorptionProbability(ctx, e.chain)
	if err != nil {
		return false, err
	}
	if order := arith.Complement(arith.Rat{}, delivered).Cmp(level); order != 0 {
		return order > 0, nil
	}
	// The level is the tail's limit. That is reached only if no way to the destination has a loop.
	return e.isAbove(ctx, int64(len(e.chain.Rows)), level)
}

func absorptionProbability(ctx context.Context, c survival.Chain[*big.Rat]) (*big.Rat, error) {
	type transition = markov.Transition[*big.Rat]
	f := arith.Rat{}
	end, start := len(c.Rows), len(c.Rows)+1
	rows := make([][]transition, start+1)
	for from, steps := range append(slices.Clip(c.Rows), nil) {
		rest := f.FromInt(1)
		for _, s := range steps {
			rows[from] = append(rows[from], transition{To: int(s.To), Probability: s.Probability})
			rest = f.Sub(rest, s.Probability)
		}
		rows[from] = append(rows[from], transition{To: end, Probability: rest})
	}
	rows[start] = markov.Sparse(f, arith.Matrix[*big.Rat]{c.Start})[0]
	chain, err := markov.NewChain(f, rows)
	if err != nil {
		return nil, err
	}
	distribution, err := chain.LongRun(ctx, start)
	if err != nil {
		return nil, err
	}
	return distribution.Probabilities()[end], nil
}
