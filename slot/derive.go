package slot

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/internal/formula"
	"relayproof/slot/internal/numeric"
	"relayproof/slot/internal/search"
	"relayproof/slot/internal/symbolic"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Drift names the counter's mean step when it is large, for [Model.Derive].
// In a model that has a mean or an output of this name, underscores are added until it is free.
const Drift = "drift"

// deriveBudget is the steps of polynomial arithmetic that one derivation may take: under a minute.
const deriveBudget = 1_000_000_000

// Formula is a fraction of polynomials in lowest terms.
type Formula struct {
	// Python is an expression, and LaTeX is for math mode.
	Python, LaTeX string
	// Above and Below count the terms on each side of the bar.
	Above, Below int
}

// Derivation is a model's formulas in its free parameters, each from 0 to 1.
type Derivation struct {
	// Formulas go with Names. One that has no value, such as 0/0, is the zero Formula.
	Names    []string
	Formulas []Formula
	// StableIf is the condition under which the means exist: "True", "False", or inequalities joined by "and".
	StableIf Formula
	// Unknowns are probabilities that the formulas use, and that linear equations leave open.
	Unknowns []Unknown
	// Kernel, if there are unknowns, is a polynomial in Variable. Each of its roots inside the unit disc
	// gives one more equation, since the generating function has no pole there.
	Kernel   Formula
	Variable string
	// Notes say what else the formulas assume.
	Notes []string
}

// Unknown is the long-run probability of a state.
type Unknown struct{ Name, State string }

// Derive gives formulas for the named means and outputs, or for [Drift]. With no names it gives all of them.
// Each is checked against a solve with rigorous bounds. Its errors include [*Error] and [ErrTooLarge].
func (m *Model) Derive(ctx context.Context, names ...string) (Derivation, error) {
	names, wanted, err := m.choose(names)
	if err != nil {
		return Derivation{}, err
	}
	const stablePoints = 10
	s, found, err := m.family(task.Part(ctx, 0, 0.2), stablePoints)
	if errors.Is(err, ErrSeveralCounters) {
		return Derivation{}, fmt.Errorf("%w, and formulas take at most one with no reset; solve it for digits", err)
	}
	if err != nil {
		return Derivation{}, err
	}
	opaque := slices.DeleteFunc(term.Parts(wanted...), func(x *term.Term) bool { return !isOpaque(x) })
	a, err := symbolic.New(
		ctx,
		s,
		symbolic.Options{Budget: deriveBudget, Spare: len(opaque), Sample: found, Guess: search.Weights},
	)
	if err != nil {
		return Derivation{}, err
	}
	for k, x := range opaque {
		a.Terms.Define(x, a.Field.SymbolAt(a.FirstSpare()+k))
	}
	d := &deriver{Model: a, driftName: m.driftName(), opaque: opaque}
	if err := d.derive(task.Part(ctx, 0.2, 1), names, wanted); err != nil {
		return Derivation{}, cmp.Or(ctx.Err(), err)
	}
	return d.result, nil
}

func (m *Model) driftName() string { return symbolic.UnusedName(Drift, m.Names()) }

// choose returns the term for each name. That of the drift is nil.
func (m *Model) choose(names []string) (chosen []string, wanted []*term.Term, err error) {
	known := m.Names()
	if len(m.program.Counters) > 0 {
		known = append(known, m.driftName())
	}
	if len(names) == 0 {
		names = known
	}
	for _, name := range names {
		output := slices.IndexFunc(m.program.Outputs, func(o table.Output) bool { return o.Name == name })
		switch {
		case !slices.Contains(known, name):
			choices := fmt.Sprintf("choose from %.200s", strings.Join(known, ", "))
			return nil, nil, fmt.Errorf(
				"there is no %s to derive; %s",
				syntax.Quote(name),
				syntax.Suggest(name, known, choices),
			)
		case output >= 0:
			wanted = append(wanted, m.program.Outputs[output].Term)
		case slices.Contains(m.program.Means, name):
			wanted = append(wanted, &term.Term{Operator: term.Mean, Name: name, HasMean: true})
		default:
			wanted = append(wanted, nil)
		}
	}
	return slices.Clone(names), wanted, nil
}

type deriver struct {
	*symbolic.Model
	result        Derivation
	python, latex formula.Writer
	derived       []derived
	driftName     string
	// opaque are the terms that have the spare symbols, each after those inside it.
	opaque []*term.Term
}

// derived is a formula for a term, or with no term for the drift of a class.
type derived struct {
	name    string
	term    *term.Term
	class   int
	product formula.Product
	exists  bool
}

func (d *deriver) derive(ctx context.Context, names []string, wanted []*term.Term) error {
	drifts, err := d.DeriveDrifts(task.Part(ctx, 0, 0.2))
	if err != nil {
		return err
	}
	stableIf, isNever := d.StableConditions(drifts)
	if slices.ContainsFunc(wanted, func(x *term.Term) bool { return x != nil }) {
		if isNever || len(d.Sample.Where(true)) == 0 {
			return errors.New("no parameters were found at which the model is stable, so it has no means; " +
				"derive " + d.driftName + " to see why")
		}
		if err := d.DeriveLongRun(task.Part(ctx, 0.2, 0.8)); err != nil {
			return err
		}
		if err := d.DeriveMeans(wanted...); err != nil {
			return err
		}
	}
	for k, x := range wanted {
		if err := d.add(names[k], x, drifts); err != nil {
			return err
		}
	}
	if err := d.confirm(task.Part(ctx, 0.8, 1)); err != nil {
		return err
	}
	return d.write(stableIf, isNever)
}

func (d *deriver) add(name string, x *term.Term, drifts []formula.Product) error {
	if x != nil {
		p, err := d.BoundedProductOf(x)
		if err != nil && !numeric.IsUndefined(err) {
			return err
		}
		d.derived = append(d.derived, derived{name: name, term: x, product: p, exists: err == nil})
		return nil
	}
	if name != Drift {
		d.result.Notes = append(d.result.Notes, "the model has a "+Drift+" of its own, so the counter's is named "+name)
	}
	if len(drifts) == 0 {
		d.derived = append(d.derived, derived{name: name})
		d.result.Notes = append(d.result.Notes, "the counter stays bounded, so it has no drift")
	}
	for class, drift := range drifts {
		d.derived = append(d.derived, derived{name: name, class: class, product: drift, exists: true})
	}
	if len(drifts) > 1 {
		d.result.Notes = append(
			d.result.Notes,
			"with a large counter there are several closed classes, and each has its drift",
		)
	}
	return nil
}

func (d *deriver) formula(p formula.Product) Formula {
	above, below := p.Size()
	return Formula{d.python.Write(p), d.latex.Write(p), above, below}
}

func (d *deriver) write(stableIf []formula.Product, isNever bool) (err error) {
	if d.python, err = d.namingWriter(formula.Python); err != nil {
		return err
	}
	if d.latex, err = d.namingWriter(formula.LaTeX); err != nil {
		return err
	}
	hasUnknowns := false
	for _, own := range d.derived {
		var written Formula
		if own.exists {
			written = d.formula(own.product)
			hasUnknowns = hasUnknowns || d.usesUnknowns(own.product) || hasOpaqueMeans(own.term)
		}
		d.result.Names = append(d.result.Names, own.name)
		d.result.Formulas = append(d.result.Formulas, written)
	}
	if d.result.StableIf, err = d.condition(stableIf, isNever); err != nil {
		return err
	}
	remarks, err := d.Remarks(d.python)
	if err != nil {
		return err
	}
	d.result.Notes = append(d.result.Notes, remarks...)
	if err := d.noteDivisors(); err != nil {
		return err
	}
	if hasUnknowns && d.Unknowns != nil {
		return d.writeUnknowns()
	}
	return nil
}

func (d *deriver) usesUnknowns(p formula.Product) bool {
	return p.Uses(d.FirstUnknown(), d.FirstSpare())
}

// noteDivisors names those of the rules that could be zero. The formulas may have cancelled them.
func (d *deriver) noteDivisors() error {
	divisors, err := d.RulesDivisors()
	for _, divisor := range divisors {
		if d.Valid.Signs(divisor).IsSingle() {
			continue
		}
		note := fmt.Sprintf("the rules divide by %s, which is assumed not zero", d.python.Write(divisor))
		if !slices.Contains(d.result.Notes, note) {
			d.result.Notes = append(d.result.Notes, note)
		}
	}
	return err
}

func (d *deriver) condition(positive []formula.Product, isNever bool) (Formula, error) {
	switch {
	case isNever:
		return Formula{Python: "False", LaTeX: `\mbox{never}`}, nil
	case positive == nil:
		return Formula{Python: "True", LaTeX: `\mbox{always}`}, nil
	}
	python, err := d.Inequalities(d.python, positive)
	if err != nil {
		return Formula{}, err
	}
	latex, err := d.Inequalities(d.latex, positive)
	written := Formula{Python: strings.Join(python, " and "), LaTeX: strings.Join(latex, `,\quad `)}
	for _, p := range positive {
		above, below := p.Size()
		written.Above += above + below
	}
	return written, err
}

func (d *deriver) writeUnknowns() error {
	for k := range d.Unknowns {
		name, state := d.DescribeUnknown(k)
		d.result.Unknowns = append(d.result.Unknowns, Unknown{name, state})
	}
	factors, err := d.KernelFactors()
	if err != nil {
		return err
	}
	d.result.Kernel = d.formula(formula.Product{Scale: big.NewRat(1, 1), Factors: factors})
	d.result.Variable = d.Names[d.Variable()]
	if d.Space.Width > 1 {
		d.result.Notes = append(
			d.result.Notes,
			fmt.Sprintf("a power of %s in the generating function counts %d steps of %s",
				d.result.Variable, d.Space.Width, d.Space.Counters[0].Name),
		)
	}
	return nil
}
