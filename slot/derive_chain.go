package slot

// Formulas for a finite chain or a QBD, by generating functions.

import (
	"context"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/internal/formula"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

type chainDeriver struct {
	*deriver
	chain *symbolic.Chain
}

func (m *Model) deriveChain(
	ctx context.Context,
	names []string,
	s *numeric.ChainFamily,
	found numeric.Sample,
) (*deriver, error) {
	names, wanted, err := m.choose(names, len(m.program.Counters) > 0)
	if err != nil {
		return nil, err
	}
	opaque := opaqueParts(wanted)
	options := symbolic.Options{Budget: deriveBudget, Spare: len(opaque), Sample: found}
	a, err := symbolic.NewChain(ctx, s, search.Weights, options)
	if err != nil {
		return nil, err
	}
	d := chainDeriver{newDeriver(a.Model, opaque), a}
	stability, err := a.DeriveStability(task.Part(ctx, 0, 0.2))
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(wanted, func(x *term.Term) bool { return x != nil }) {
		if stability.Stable == nil || len(found.Where(true)) == 0 {
			return nil, fmt.Errorf("%s; derive %s to see why", neverStable, m.driftName())
		}
		if err := a.DeriveMeans(task.Part(ctx, 0.2, 0.8), wanted...); err != nil {
			return nil, err
		}
	}
	for k, x := range wanted {
		if x == nil {
			d.addDrifts(names[k])
		} else if err := d.add(names[k], x); err != nil {
			return nil, err
		}
	}
	if err := d.confirm(task.Part(ctx, 0.8, 1), d.generalPoints(), d.confirmAt); err != nil {
		return nil, err
	}
	if err := d.write(stability); err != nil {
		return nil, err
	}
	return d.deriver, d.writeKernel()
}

func (d chainDeriver) addDrifts(name string) {
	drifts := d.chain.Drifts
	if name != Drift {
		d.note("the model has a %s of its own, so the counter's is named %s", Drift, name)
	}
	if len(drifts) == 0 {
		d.derived = append(d.derived, derived{name: name})
		d.note("the counter stays bounded, so it has no drift")
	}
	for class, drift := range drifts {
		d.derived = append(d.derived, derived{name: name, class: class, product: drift, exists: true})
	}
	if len(drifts) > 1 {
		d.note("with a large counter there are several closed classes, and each has its drift")
	}
}

func (d chainDeriver) writeKernel() error {
	if d.result.Unknowns == nil {
		return nil
	}
	factors, err := d.chain.KernelFactors()
	if err != nil {
		return err
	}
	d.result.Kernel = d.formula(formula.Product{Scale: big.NewRat(1, 1), Factors: factors})
	d.result.Variable = d.Names[d.Variable()]
	if s := d.chain.Solver.Space; s.Width > 1 {
		d.note("a power of %s in the generating function counts %d steps of %s",
			d.result.Variable, s.Width, s.Counters[0].Name)
	}
	return nil
}

func (d chainDeriver) confirmAt(ctx context.Context, at numeric.Point) error {
	if d.Work <= numeric.QuickWork {
		return confirmChainAt(ctx, d, numeric.InBalls, at, numeric.AsItIs)
	}
	return confirmChainAt(ctx, d, ball64.Field{}, at, (*ball64.Ball).Big)
}

func confirmChainAt[T any](
	ctx context.Context,
	d chainDeriver,
	f arith.Field[T],
	at numeric.Point,
	enclose func(T) ball.Ball,
) error {
	s := solvedPoint[T]{f: f, enclose: enclose, at: at, terms: numeric.TermsAt(d.Family, f, at)}
	if slices.ContainsFunc(d.derived, func(own derived) bool { return own.term != nil }) {
		terms, moments, err := numeric.SolveAt(ctx, d.chain.Solver, f, at)
		if err != nil {
			return err
		}
		if moments.Classes > 1 && d.States != nil {
			return fmt.Errorf("there is no general formula for a counter with %d closed classes", moments.Classes)
		}
		s.terms, s.unknowns = terms, arith.Map(d.chain.Unknowns, func(state int) T { return moments.Head[state] })
	}
	if slices.ContainsFunc(d.derived, func(own derived) bool { return own.term == nil && own.exists }) {
		var err error
		if s.drifts, err = numeric.Drifts(ctx, d.chain.Solver.Saturated, f, s.terms); err != nil {
			return err
		}
	}
	return s.compare(d.deriver, d.derived)
}
