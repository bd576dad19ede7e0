package export

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

// writtenRow is shared by the states of one phase at all levels that are not empty, and have room for any arrivals.
type writtenRow struct {
	probabilities []string
	// accepted is the mean number of packets that enter the network in the slot.
	accepted string
}

// OfNetwork builds the chain of a network with a finite source buffer. The
// exact method writes fractions. Any other writes decimals, each correctly
// rounded but for a row's largest, which takes up the rest so that the row sums to exactly 1.
func OfNetwork(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	request decimal.Request,
) (*Chain, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate()); err != nil {
		return nil, err
	}
	if n.SourceBuffer == network.Unlimited {
		return nil, errors.New("an infinite source buffer has infinitely many states; " +
			"give --source-buffer a count, such as 50")
	}
	_, states := line.Size(n)
	if err := ladder.CheckLimit(states, line.MaxStates, "states"); err != nil {
		return nil, err
	}
	if request.Method == decimal.Exact || n.Links != nil && traffic.Arrivals.IsBounded() {
		return rationalExporter(request).export(ctx, n, traffic)
	}
	inBalls := func(f ball.Field, number func(ball.Ball) decimal.Number) (*Chain, error) {
		return exporter[ball.Ball]{f: f, number: number, rounded: true}.export(ctx, n, traffic)
	}
	return decimal.Certify(ctx, request.Digits, inBalls)
}

// exporter builds a chain in one field, and writes its numbers out.
type exporter[T any] struct {
	f      arith.Field[T]
	number func(T) decimal.Number
	// rounded says that number loses digits, so that a row needs mending to sum to 1.
	rounded bool
}

func (x exporter[T]) export(ctx context.Context, n network.Network, traffic network.Traffic) (*Chain, error) {
	m, err := line.New(ctx, x.f, n)
	if err != nil {
		return nil, err
	}
	var saturation line.Saturation[T]
	if traffic.Load != nil {
		if saturation, err = m.Saturation(ctx); err != nil {
			return nil, err
		}
	}
	lambda, err := network.Rate(x.f, traffic, saturation.Throughput)
	if err != nil {
		return nil, err
	}
	chain, err := m.TransitionsUnder(traffic.Arrivals, lambda)
	if err != nil {
		return nil, err
	}
	e := emptyExport(n)
	written := map[line.State]*writtenRow{}
	for i, at := range chain.States {
		row := merged(x.f, chain.Rows[i])
		alike := representative(at, n.SourceBuffer, traffic.Arrivals)
		if written[alike] == nil {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			written[alike], err = x.writeRow(row, chain.Accepted(at))
			if err != nil {
				return nil, err
			}
		}
		phase := m.Phases()[at.Phase]
		values := slices.Concat([]int{at.Level}, phase.Relays, []int{phase.Clock})
		targets := arith.Map(row, func(t markov.Transition[T]) int { return t.To })
		e.addNetworkState(values, n.Hops, targets, written[alike])
	}
	return e, nil
}

const (
	networkRemarks = `q1 is the source's queue and the others are the relays', at the start of a slot.
The mean delay is packets / throughput, from these properties:
`
	networkProperties = `"packets": R{"packets"}=? [ S ];
"throughput": R{"accepted"}=? [ S ];
"idle": S=? [ "empty" ];
`
)

// emptyExport has the network's variables, the queues and then MH's clock, and no states yet.
func emptyExport(n network.Network) *Chain {
	e := &Chain{module: "network", remarks: networkRemarks, properties: networkProperties}
	for node := range n.Hops {
		e.variables = append(e.variables, variable{name: fmt.Sprint("q", node+1), highest: 1})
	}
	packets := strings.Join(e.variableNames(), " + ")
	e.empty = packets + " = 0"
	e.rewards = []reward{
		{name: "packets", formula: packets, extension: ".srew"},
		{name: "accepted", extension: ".accepted.srew"},
	}
	if n.Spacing > 1 {
		e.variables = append(e.variables, variable{name: "slot", highest: 1})
	}
	return e
}

// addNetworkState takes the queues and then the clock, which it drops if no variable stands for it.
func (e *Chain) addNetworkState(values []int, queues int, targets []int, row *writtenRow) {
	held := 0
	for _, queue := range values[:queues] {
		held += queue
	}
	e.addState(exportedState{values[:len(e.variables)], targets, row.probabilities, held == 0})
	packets, accepted := &e.rewards[0], &e.rewards[1]
	packets.values = append(packets.values, strconv.Itoa(held))
	accepted.values = append(accepted.values, row.accepted)
}

// representative is the first state with the same probabilities. They depend on the level only
// if the source is empty, or may overflow.
func representative(at line.State, sourceBuffer int, arrivals network.Arrivals) line.State {
	if arrivals.IsBounded() && 0 < at.Level && at.Level+arrivals.MaxRate() <= sourceBuffer {
		at.Level = 1
	}
	return at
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

func (x exporter[T]) writeRow(row []markov.Transition[T], accepted T) (*writtenRow, error) {
	probabilities, err := x.writeProbabilities(row)
	return &writtenRow{probabilities, x.number(accepted).Text}, err
}

func (x exporter[T]) writeProbabilities(row []markov.Transition[T]) ([]string, error) {
	probabilities := arith.Map(row, func(t markov.Transition[T]) decimal.Number { return x.number(t.Probability) })
	if x.rounded {
		if err := makeSumOne(probabilities); err != nil {
			return nil, err
		}
	}
	return arith.Map(probabilities, decimal.Number.String), nil
}

// rationalExporter writes fractions by the exact method, and decimals by any other.
func rationalExporter(request decimal.Request) exporter[*big.Rat] {
	if request.Method == decimal.Exact {
		return exporter[*big.Rat]{f: exact, number: decimal.Fraction}
	}
	round := func(x *big.Rat) decimal.Number { return decimal.Round(x, request.Digits) }
	return exporter[*big.Rat]{f: exact, number: round, rounded: true}
}

// makeSumOne replaces the largest of the rounded probabilities by 1 minus the others.
// The largest is the one that this changes least, for its size.
func makeSumOne(row []decimal.Number) error {
	largest := 0
	for k, p := range row {
		if p.Text == "" {
			return arith.ErrPrecision
		}
		if p.Float < 1e-300 {
			return fmt.Errorf("a probability of %.30s is too small for tools that read decimals as float64; "+
				"use less extreme inputs, or under poisson or geometric arrivals a smaller source buffer", p)
		}
		if p.Float > row[largest].Float {
			largest = k
		}
	}
	rest := exact.FromInt(1)
	for k, p := range row {
		if k != largest {
			printed, _ := new(big.Rat).SetString(p.Text) // our own digits always parse
			rest.Sub(rest, printed)
		}
	}
	if rest.Sign() <= 0 {
		return errors.New("so few digits cannot make a row sum to 1; ask for more")
	}
	row[largest] = decimal.Number{Text: arith.FormatRat(rest)}
	return nil
}
