package verify

// The claim that a slot model, which a reviewer can read, has the same chain as package line.

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/poly"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/slot"
)

// The chains of long lines are compared in balls, and must be this close.
const (
	rulesField     = ball.Field(256)
	rulesTolerance = 200 // bits, which is below 1e-60
)

func checkRules(ctx context.Context, model []byte) (Finding, error) {
	var proved, certified int
	for hops := 2; hops <= 3; hops++ {
		entries, err := proveRules(ctx, model, hops)
		if err != nil {
			return disagreement(err)
		}
		proved += entries
	}
	for hops := 4; hops <= 5; hops++ {
		for _, channel := range [][2]int64{{3, 8}, {2, 20}, {4, 5}} {
			n := network.Paper(hops)
			n.Channel.Alpha, n.Channel.GammaDB = big.NewRat(channel[0], 1), big.NewRat(channel[1], 1)
			entries, err := certifyRules(ctx, model, n)
			if err != nil {
				return disagreement(err)
			}
			certified += entries
		}
	}
	f := Finding{Verdict: Certified, Evidence: "The two chains are compared entry by entry. The longer lines have " +
		"λ = 0.1, θ = 3 dB, and (α, γ) = (3, 8 dB), (2, 20 dB) and (4, 5 dB)."}
	f.addRow("hops", "transitions", "result")
	f.addRow("2 and 3", fmt.Sprint(proved), "proved equal as polynomials")
	f.addRow("4 and 5", fmt.Sprint(certified), "certified to differ by less than 1e-60")
	return f, nil
}

func proveRules(ctx context.Context, model []byte, hops int) (entries int, err error) {
	names := []string{"lam", "p10", "p20", "p11", "p12", "p21", "p22"}
	f, err := poly.NewField(names...)
	if err != nil {
		return 0, err
	}
	symbols := map[string]poly.Fraction{}
	for _, name := range names {
		symbols[name] = f.Symbol(name)
	}
	each := func(name string, count int) []poly.Fraction {
		return slices.Repeat([]poly.Fraction{symbols[name]}, count)
	}
	links := network.Links[poly.Fraction]{P10: each("p10", hops), P20: each("p20", hops-1), P11: each("p11", hops-2)}
	built, err := line.NewWithLinks(ctx, f, network.Paper(hops), links)
	if err != nil {
		return 0, err
	}
	c := rulesComparison[poly.Fraction]{f, built, symbols, func(x poly.Fraction) bool { return arith.IsZero(f, x) }}
	return c.compare(ctx, model, hops)
}

func certifyRules(ctx context.Context, model []byte, n network.Network) (entries int, err error) {
	f := rulesField
	built, err := line.New(ctx, f, n)
	if err != nil {
		return 0, err
	}
	symbols := evenLinks(f, n.Channel)
	symbols["lam"] = f.FromRat(big.NewRat(1, 10))
	isTiny := func(x ball.Ball) bool { return arith.IsZero(f, x) || x.Log2() <= -rulesTolerance }
	return rulesComparison[ball.Ball]{f, built, symbols, isTiny}.compare(ctx, model, n.Hops)
}

// evenLinks gives the model's pDK on an evenly spaced line under Rayleigh fading:
// exp(-θ·D^α/γ), divided by 1 + θ·(D/K)^α if there is an interferer.
func evenLinks(f ball.Field, c network.Channel) map[string]ball.Ball {
	ratio := func(decibels *big.Rat) ball.Ball {
		return f.Pow(f.FromInt(10), f.Quo(f.FromRat(decibels), f.FromInt(10)))
	}
	threshold := func(distance *big.Rat) ball.Ball {
		return f.Mul(ratio(c.ThetaDB), f.Pow(f.FromRat(distance), f.FromRat(c.Alpha)))
	}
	links := map[string]ball.Ball{}
	for d := int64(1); d <= 2; d++ {
		quiet := f.Exp(arith.Neg(f, f.Quo(threshold(big.NewRat(d, 1)), ratio(c.GammaDB))))
		links[fmt.Sprintf("p%d0", d)] = quiet
		for k := int64(1); k <= 2; k++ {
			links[fmt.Sprintf("p%d%d", d, k)] = f.Quo(quiet, f.Add(f.FromInt(1), threshold(big.NewRat(d, k))))
		}
	}
	return links
}

type rulesComparison[T any] struct {
	f       arith.Field[T]
	built   *line.Model[T]
	symbols map[string]T
	// vanishes tests the difference between two entries.
	vanishes func(T) bool
}

func (c rulesComparison[T]) compare(ctx context.Context, source []byte, hops int) (entries int, err error) {
	model, err := slot.Load(source, map[string]*big.Rat{"N": big.NewRat(int64(hops), 1)})
	if err != nil {
		return 0, err
	}
	chain, err := slot.NewChain(ctx, c.f, model, c.symbols)
	if err != nil {
		return 0, err
	}
	want, err := c.built.Blocks(c.symbols["lam"])
	if err != nil {
		return 0, err
	}
	got, err := c.blocksOf(chain)
	if err == nil {
		entries, err = c.compareBlocks(got, want)
	}
	if err != nil {
		return 0, fmt.Errorf("%w: with %d hops, %w", ErrDisagreement, hops, err)
	}
	return entries, nil
}

// blocksOf puts the model's chain in the order of line's phases. The model must have each of
// them with an empty source, in its head, and each with a busy one, at its first level.
func (c rulesComparison[T]) blocksOf(chain *slot.Chain[T]) (b markov.Blocks[T], err error) {
	phases, head := c.built.Phases(), len(chain.Blocks.Head)
	if chain.Width != 1 || head != len(phases) || len(chain.States) != 2*head {
		return b, errors.New("the model has other states, or its rules do not repeat from one packet on")
	}
	phaseOf := make([]int, len(chain.States))
	for i, state := range chain.States {
		relays := arith.Map(state[1:], func(queue int64) int { return int(queue) })
		phaseOf[i] = slices.IndexFunc(phases, func(p line.Phase) bool { return slices.Equal(p.Relays, relays) })
		if phaseOf[i] < 0 || state[0] != int64(i/head) {
			return b, fmt.Errorf("the model has the queues %v, out of place", state)
		}
	}
	blank := func() arith.Matrix[T] { return arith.NewMatrix(c.f, head, head) }
	reordered := func(m arith.Matrix[T]) arith.Matrix[T] {
		ordered := blank()
		for i, row := range m {
			for j, p := range row {
				ordered[phaseOf[head+i]][phaseOf[head+j]] = p
			}
		}
		return ordered
	}
	b = markov.Blocks[T]{
		Down: reordered(chain.Blocks.Down), Local: reordered(chain.Blocks.Local), Up: reordered(chain.Blocks.Up),
		BoundaryDown: blank(), BoundaryLocal: blank(), BoundaryUp: blank(),
	}
	for from, row := range slices.Concat(chain.Blocks.Head, chain.Blocks.FirstDown) {
		for _, t := range row {
			block := b.BoundaryLocal
			if from >= head {
				block = b.BoundaryDown
			} else if t.To >= head {
				block = b.BoundaryUp
			}
			block[phaseOf[from]][phaseOf[t.To]] = t.Probability
		}
	}
	return b, nil
}

// compareBlocks compares every entry, and counts those that are not zero.
func (c rulesComparison[T]) compareBlocks(got, want markov.Blocks[T]) (entries int, err error) {
	all := func(b markov.Blocks[T]) []arith.Matrix[T] {
		return []arith.Matrix[T]{b.BoundaryLocal, b.BoundaryUp, b.BoundaryDown, b.Down, b.Local, b.Up}
	}
	sourceSteps := []string{"0 to 0", "0 to 1", "1 to 0", "k to k - 1", "k to k", "k to k + 1"}
	phases := c.built.Phases()
	for k, block := range all(want) {
		for i, row := range block {
			for j, p := range row {
				if !c.vanishes(c.f.Sub(all(got)[k][i][j], p)) {
					return 0, fmt.Errorf(
						"the chance differs that the source goes from %s, and the relays from %v to %v",
						sourceSteps[k],
						phases[i].Relays,
						phases[j].Relays,
					)
				}
				if !arith.IsZero(c.f, p) {
					entries++
				}
			}
		}
	}
	return entries, nil
}
