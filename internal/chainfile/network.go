package chainfile

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

// Export is a network's finite chain, with its numbers written out.
type Export struct {
	// variables name the queues, source first, and MH's clock; largest bounds each.
	variables []string
	largest   []int
	states    []exportedState
}

type exportedState struct {
	values  []int
	packets int
	targets []int // ascending
	*writtenRow
}

// writtenRow is shared by the states of one phase at all levels between empty and full.
type writtenRow struct {
	probabilities []string
	// accepted is the chance that a packet enters the network in the slot.
	accepted string
}

// NewExport builds the chain of a network with a finite source buffer. The
// exact method writes fractions. Any other writes decimals, each correctly
// rounded but for a row's largest, which takes up the rest so that the row sums to exactly 1.
func NewExport(ctx context.Context, n network.Network, traffic network.Traffic, request decimal.Request) (*Export, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate()); err != nil {
		return nil, err
	}
	if n.SourceBuffer == network.Unlimited {
		return nil, errors.New("an infinite source buffer has infinitely many states; give --source-buffer a count, such as 50")
	}
	if _, states := line.Size(n); states > line.MaxStates {
		return nil, &markov.TooLargeError{Size: states, Limit: line.MaxStates, Unit: "states"}
	}
	switch {
	case request.Method == decimal.Exact:
		return export(ctx, arith.Rat{}, n, traffic, decimal.Fraction, false)
	case n.Links != nil:
		return export(ctx, arith.Rat{}, n, traffic, func(x *big.Rat) decimal.Number { return decimal.Round(x, request.Digits) }, true)
	}
	return decimal.Certify(ctx, request.Digits, func(f ball.Field, number func(ball.Ball) decimal.Number) (*Export, error) {
		return export(ctx, f, n, traffic, number, true)
	})
}

func export[T any](ctx context.Context, f arith.Field[T], n network.Network, traffic network.Traffic, number func(T) decimal.Number, rounded bool) (*Export, error) {
	m, err := line.New(ctx, f, n)
	if err != nil {
		return nil, err
	}
	var saturation line.Saturation[T]
	if traffic.Load != nil {
		if saturation, err = m.Saturation(ctx); err != nil {
			return nil, err
		}
	}
	lambda, err := network.Rate(f, traffic, saturation.Throughput)
	if err != nil {
		return nil, err
	}
	states, rows, err := m.Transitions(lambda)
	if err != nil {
		return nil, err
	}
	e, admission, written := &Export{}, m.Admission(), map[line.State]*writtenRow{}
	for node := range n.Hops {
		e.variables = append(e.variables, fmt.Sprint("q", node+1))
	}
	if n.Spacing > 1 {
		e.variables = append(e.variables, "slot")
	}
	e.largest = slices.Repeat([]int{1}, len(e.variables))
	for i, at := range states {
		phase, row := m.Phases()[at.Phase], merged(f, rows[i])
		s := exportedState{values: slices.Concat([]int{at.Level}, phase.Relays, []int{phase.Clock})[:len(e.variables)]}
		for k, value := range s.values {
			if e.largest[k] = max(e.largest[k], value); k < n.Hops {
				s.packets += value
			}
		}
		kind := line.State{Level: min(at.Level, 1) + at.Level/n.SourceBuffer, Phase: at.Phase}
		if written[kind] == nil {
			texts, err := writeRow(arith.Map(row, func(t markov.Transition[T]) decimal.Number { return number(t.Probability) }), rounded)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			written[kind] = &writtenRow{texts, number(f.Mul(lambda, admission(at))).Text}
		}
		s.targets, s.writtenRow = arith.Map(row, func(t markov.Transition[T]) int { return t.To }), written[kind]
		e.states = append(e.states, s)
	}
	return e, nil
}

// merged sorts a row by target and adds up entries for the same one.
func merged[T any](f arith.Field[T], row []markov.Transition[T]) (sums []markov.Transition[T]) {
	slices.SortStableFunc(row, func(a, b markov.Transition[T]) int { return a.To - b.To })
	for _, t := range row {
		if last := len(sums) - 1; last >= 0 && sums[last].To == t.To {
			sums[last].Probability = f.Add(sums[last].Probability, t.Probability)
		} else {
			sums = append(sums, t)
		}
	}
	return sums
}

func writeRow(row []decimal.Number, rounded bool) ([]string, error) {
	texts := arith.Map(row, decimal.Number.String)
	if !rounded {
		return texts, nil
	}
	largest, rest := 0, exact.FromInt(1)
	for k, p := range row {
		if p.Text == "" {
			return nil, arith.ErrPrecision
		} else if p.Float < 1e-300 {
			return nil, fmt.Errorf("a probability of %.30s is too small for tools that read decimals as float64; use less extreme inputs", p)
		}
		if p.Float > row[largest].Float {
			largest = k
		}
	}
	for k, text := range texts {
		if p, _ := new(big.Rat).SetString(text); k != largest {
			rest.Sub(rest, p)
		}
	}
	if rest.Sign() <= 0 {
		return nil, errors.New("so few digits cannot make a row sum to 1; ask for more")
	}
	texts[largest] = arith.FormatRat(rest)
	return texts, nil
}
