package slot

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/slot/internal/formula"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/syntax"
	"relayproof/slot/internal/term"
	"relayproof/task"
)

// Verdict says how far a claim was settled.
type Verdict string

const (
	// Proved means true by exact algebra, for all stable parameters.
	Proved Verdict = "proved"
	// Certified means not proved, but true to a stated bound at stated points.
	Certified Verdict = "certified"
	// Refuted means false at a rational point, by fractions or by disjoint bounds.
	Refuted Verdict = "refuted"
	// Undecided is anything else.
	Undecided Verdict = "undecided"
)

// Finding is a claim with its verdict. It holds for the constants as they are set.
type Finding struct {
	Label    string
	Verdict  Verdict
	Evidence string
	// Counterexample has a value for each free parameter, if the claim is refuted.
	Counterexample []Setting
	// Statement is the call of claim or claim_stable, as the model has it.
	Statement string
}

// Setting is a parameter's value.
type Setting struct {
	Name  string
	Value *big.Rat
}

// checkAllowance is the steps of polynomial arithmetic after which a check falls back to points.
const checkAllowance = 200_000_000

// checker holds what the claims of a model share.
type checker struct {
	*study
	// solutions has the chain solved at each point so far.
	solutions map[string]comparer
	nearEdges []candidate

	// symbolic is made on first use, with the drifts. Its means are derived once a claim needs them.
	symbolic              *algebra
	drifts                []formula.Product
	hasMeans              bool
	symbolicErr, meansErr error
}

// Check judges each claim, while the free parameters range strictly between 0 and 1.
// It looks for a counterexample first, then for a proof, and failing both for more counterexamples.
func (m *Model) Check(ctx context.Context) ([]Finding, error) {
	claims := m.program.Claims
	if len(claims) == 0 {
		return nil, nil
	}
	const stablePoints = 60
	s, err := m.study(task.Part(ctx, 0, 0.1), stablePoints)
	if err != nil {
		return nil, err
	}
	c := &checker{study: s, solutions: map[string]comparer{}}
	findings := make([]Finding, len(claims))
	for i, claim := range claims {
		share := 0.9 / float64(len(claims))
		findings[i], err = c.judge(task.Part(ctx, 0.1+share*float64(i), 0.1+share*float64(i+1)), claim)
		if err != nil {
			return nil, err
		}
		findings[i].Label = claim.Label
		findings[i].Statement = syntax.CallAt(m.text, claim.At)
		if constants := m.constants(); constants != "" {
			findings[i].Evidence = "With " + constants + ". " + findings[i].Evidence
		}
	}
	return findings, nil
}

// constants lists the values that a verdict is tied to.
func (m *Model) constants() string {
	const longest = 300
	var parts []string
	for _, constant := range m.program.Constants {
		parts = append(parts, constant.Name+" = "+constant.Text)
	}
	return fmt.Sprintf("%.*s", longest, joinWords(parts))
}

func (c *checker) judge(ctx context.Context, claim machine.Claim) (Finding, error) {
	switch {
	case claim.IsStability:
		return c.judgeStabilityClaim(ctx, claim)
	case len(c.pointsThatAre(true)) == 0:
		return c.neverStable(), nil
	}
	return c.judgeRelations(ctx, claim)
}

func (c *checker) neverStable() Finding {
	return undecided("No parameters were found at which the model is stable, among %d valid points tried.",
		len(c.candidates))
}

func undecided(format string, arguments ...any) Finding {
	return Finding{Verdict: Undecided, Evidence: fmt.Sprintf(format, arguments...)}
}

func (c *checker) refuted(at point, format string, arguments ...any) Finding {
	f := Finding{Verdict: Refuted, Evidence: "At " + c.describe(at) + ", " + fmt.Sprintf(format, arguments...)}
	for k, name := range c.free {
		f.Counterexample = append(f.Counterexample, Setting{name, at[k]})
	}
	return f
}

// algebraWithDrifts returns the model in symbols. If the error is not the context's, it says why algebra failed.
func (c *checker) algebraWithDrifts(ctx context.Context) (*algebra, error) {
	if c.symbolic == nil && c.symbolicErr == nil {
		var sides []*term.Term
		for _, claim := range c.program.Claims {
			for _, r := range claim.Relations {
				sides = append(sides, r.Left, r.Right)
			}
		}
		c.symbolic, c.symbolicErr = c.newAlgebra(checkAllowance, sides)
		if c.symbolicErr == nil {
			c.drifts, c.symbolicErr = c.symbolic.deriveDrifts(ctx)
		}
	}
	if c.symbolicErr != nil {
		return nil, c.symbolicErr
	}
	// One claim that is too large must not starve the next.
	c.symbolic.f.Allow(checkAllowance)
	return c.symbolic, nil
}

func (c *checker) algebraWithMeans(ctx context.Context) (*algebra, error) {
	a, err := c.algebraWithDrifts(ctx)
	if err != nil {
		return nil, err
	}
	if !c.hasMeans {
		c.hasMeans = true
		c.meansErr = a.deriveMeans(ctx)
		a.f.Allow(checkAllowance)
	}
	return a, c.meansErr
}

// attempt is how algebra fared with a claim.
type attempt struct {
	isProved bool
	// obstacle says why there is no proof, as a clause.
	obstacle string
	// isFalse means that the obstacle shows the relation to be false.
	isFalse bool
	// divisors are assumed not to be zero, and radicands not to be negative.
	divisors  []formula.Factor
	radicands []formula.Product
}

// assume takes on what the proof of a part assumes.
func (t *attempt) assume(part attempt) {
	t.divisors = append(t.divisors, part.divisors...)
	t.radicands = append(t.radicands, part.radicands...)
}

// obstacleOf turns a failure of algebra into a reason. Only an ended context is an error.
func obstacleOf(ctx context.Context, err error) (attempt, error) {
	if errors.Is(err, ErrTooLarge) {
		err = ErrTooLarge
	}
	return attempt{obstacle: err.Error()}, ctx.Err()
}

// proved writes the evidence of a proof.
func (c *checker) proved(what string, proof attempt) Finding {
	a := c.symbolic
	w, err := a.writer(formula.Python)
	if err != nil {
		// The text of a square root is all that can fail, and its symbol will do.
		w.Names = a.names
	}
	sentences := []string{what, assumptions(w, proof.divisors)}
	if proof.radicands != nil {
		texts := arith.Map(proof.radicands, w.Write)
		slices.Sort(texts)
		sentences = append(sentences, fmt.Sprintf("Assumed not negative: %.400s.",
			strings.Join(slices.Compact(texts), "; ")))
	}
	remarks, err := a.remarks(w)
	if err != nil {
		remarks = []string{"this covers only parameters at which every draw has positive probabilities"}
	}
	for _, remark := range remarks {
		sentences = append(sentences, strings.ToUpper(remark[:1])+remark[1:]+".")
	}
	return Finding{Verdict: Proved, Evidence: strings.Join(sentences, " ")}
}

func assumptions(w formula.Writer, divisors []formula.Factor) string {
	const longest = 80
	var names []string
	seen := map[string]bool{}
	for _, divisor := range divisors {
		text := w.Base(divisor)
		if seen[text] {
			continue
		}
		seen[text] = true
		if len(text) > longest {
			text = fmt.Sprintf("a polynomial of %d terms", len(divisor.Terms))
		}
		names = append(names, text)
	}
	if names == nil {
		return "No denominator can be zero."
	}
	return "Assumed not zero: " + strings.Join(names, "; ") + "."
}

// scope names the parameters that a proof covers.
func (c *checker) scope() string {
	if len(c.free) == 0 {
		return "at the values as set"
	}
	if c.space.Width == 0 {
		return "for all " + joinWords(c.free) + " strictly between 0 and 1"
	}
	return "for all " + joinWords(c.free) + " strictly between 0 and 1 at which the model is stable"
}
