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
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Drift names the counter's mean step when it is large, for [Model.Derive].
// In a model that has a mean or an output of this name, underscores are added until it is free.
const Drift = "drift"

// deriveAllowance is the steps of polynomial arithmetic that one derivation may take: under a minute.
const deriveAllowance = 1_000_000_000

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
	s, err := m.study(task.Part(ctx, 0, 0.2), stablePoints)
	if err != nil {
		return Derivation{}, err
	}
	opaque := slices.DeleteFunc(term.Parts(wanted...), func(x *term.Term) bool { return !isOpaque(x) })
	a, err := s.newAlgebra(ctx, deriveAllowance, len(opaque))
	if err != nil {
		return Derivation{}, err
	}
	for k, x := range opaque {
		a.terms.Define(x, a.f.SymbolAt(a.firstSpare()+k))
	}
	d := &deriver{algebra: a, driftName: m.driftName(), opaque: opaque}
	if err := d.derive(task.Part(ctx, 0.2, 1), names, wanted); err != nil {
		return Derivation{}, cmp.Or(ctx.Err(), err)
	}
	return d.Derivation, nil
}

func (m *Model) driftName() string { return unusedName(Drift, m.Names()) }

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
	*algebra
	Derivation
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
	drifts, err := d.deriveDrifts(task.Part(ctx, 0, 0.2))
	if err != nil {
		return err
	}
	stableIf, isNever := d.stableConditions(drifts)
	if slices.ContainsFunc(wanted, func(x *term.Term) bool { return x != nil }) {
		if isNever || len(d.pointsThatAre(true)) == 0 {
			return errors.New("no parameters were found at which the model is stable, so it has no means; " +
				"derive " + d.driftName + " to see why")
		}
		if err := d.deriveLongRun(task.Part(ctx, 0.2, 0.8)); err != nil {
			return err
		}
		if err := d.deriveMeans(wanted...); err != nil {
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
		p, err := d.boundedProductOf(x)
		if err != nil && !isUndefined(err) {
			return err
		}
		d.derived = append(d.derived, derived{name: name, term: x, product: p, exists: err == nil})
		return nil
	}
	if name != Drift {
		d.Notes = append(d.Notes, "the model has a "+Drift+" of its own, so the counter's is named "+name)
	}
	if len(drifts) == 0 {
		d.derived = append(d.derived, derived{name: name})
		d.Notes = append(d.Notes, "the counter stays bounded, so it has no drift")
	}
	for class, drift := range drifts {
		d.derived = append(d.derived, derived{name: name, class: class, product: drift, exists: true})
	}
	if len(drifts) > 1 {
		d.Notes = append(d.Notes, "with a large counter there are several closed classes, and each has its drift")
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
		d.Names = append(d.Names, own.name)
		d.Formulas = append(d.Formulas, written)
	}
	if d.StableIf, err = d.condition(stableIf, isNever); err != nil {
		return err
	}
	remarks, err := d.remarks(d.python)
	if err != nil {
		return err
	}
	d.Notes = append(d.Notes, remarks...)
	if err := d.noteDivisors(); err != nil {
		return err
	}
	if hasUnknowns && d.unknowns != nil {
		return d.writeUnknowns()
	}
	return nil
}

func (d *deriver) usesUnknowns(p formula.Product) bool {
	return p.Uses(d.firstUnknown(), d.firstSpare())
}

// noteDivisors names those of the rules that could be zero. The formulas may have cancelled them.
func (d *deriver) noteDivisors() error {
	divisors, err := d.rulesDivisors()
	for _, divisor := range divisors {
		if d.valid.Signs(divisor).IsSingle() {
			continue
		}
		note := fmt.Sprintf("the rules divide by %s, which is assumed not zero", d.python.Write(divisor))
		if !slices.Contains(d.Notes, note) {
			d.Notes = append(d.Notes, note)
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
	python, err := d.inequalities(d.python, positive)
	if err != nil {
		return Formula{}, err
	}
	latex, err := d.inequalities(d.latex, positive)
	written := Formula{Python: strings.Join(python, " and "), LaTeX: strings.Join(latex, `,\quad `)}
	for _, p := range positive {
		above, below := p.Size()
		written.Above += above + below
	}
	return written, err
}

// remarks say how the chain itself depends on the parameters.
func (a *algebra) remarks(w formula.Writer) (remarks []string, err error) {
	conditions, err := a.inequalities(w, a.conditions)
	if err != nil {
		return nil, err
	}
	slices.Sort(conditions)
	if conditions = slices.Compact(conditions); len(conditions) > 0 {
		remarks = append(remarks, fmt.Sprintf("this covers only %s, where every draw has positive probabilities; "+
			"elsewhere the chain is another, or there is none", joinWords(conditions)))
	}
	if a.classes > 1 {
		remarks = append(remarks, fmt.Sprintf("the model ends in one of %d closed classes, by probabilities that may "+
			"depend on the parameters, and each mean is the average over them", a.classes))
	}
	return remarks, nil
}

func (d *deriver) writeUnknowns() error {
	for k := range d.unknowns {
		d.Unknowns = append(d.Unknowns, d.describeUnknown(k))
	}
	factors, err := d.kernelFactors()
	if err != nil {
		return err
	}
	d.Kernel = d.formula(formula.Product{Scale: big.NewRat(1, 1), Factors: factors})
	d.Variable = d.names[d.variable()]
	if d.space.Width > 1 {
		d.Notes = append(d.Notes, fmt.Sprintf("a power of %s in the generating function counts %d steps of %s",
			d.Variable, d.space.Width, d.program.CounterName(0)))
	}
	return nil
}
