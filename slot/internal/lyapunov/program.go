package lyapunov

// From forms to a linear program in float64, and from its solution back to fractions.

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"relayproof/slot/internal/lp"
)

// condition says that a form, plus its margin times ε, is at most 0.
type condition struct {
	form
	margin float64
}

// program has conditions on a template's unknowns.
type program struct {
	*template
	// An unknown is expected to shrink by a factor of 2^lengthBits with each degree of its monomial.
	lengthBits int
	conditions []condition
	// listed has the conditions as text. Most pieces repeat those of their neighbours.
	listed map[string]bool
}

func newProgram(t *template, length float64) *program {
	return &program{template: t, lengthBits: int(math.Round(math.Log2(length))), listed: map[string]bool{}}
}

func (p *program) require(f form, margin float64) {
	key := fmt.Sprint(f, margin)
	if (len(f) > 0 || margin > 0) && !p.listed[key] {
		p.listed[key] = true
		p.conditions = append(p.conditions, condition{f, margin})
	}
}

// exponent is that of the power of 2 which is an unknown's unit.
func (p *program) exponent(unknown int) int { return -p.lengthBits * p.monomials[unknown].Degree() }

// entries scales a form to the units of the unknowns, and then by the factor that makes its largest entry ±1.
func (p *program) entries(f form) (entries []lp.Entry, factor float64) {
	largest := 0.0
	for _, unknown := range f.unknowns() {
		value, _ := f[unknown].Float64()
		value = math.Ldexp(value, p.exponent(unknown))
		entries = append(entries, lp.Entry{Variable: unknown, Value: value})
		largest = max(largest, math.Abs(value))
	}
	if largest == 0 {
		return nil, 1
	}
	for k := range entries {
		entries[k].Value /= largest
	}
	return entries, 1 / largest
}

// constraints takes ε as given.
func (p *program) constraints(epsilon float64) []lp.Constraint {
	constraints := make([]lp.Constraint, len(p.conditions))
	for i, c := range p.conditions {
		entries, factor := p.entries(c.form)
		constraints[i] = lp.Constraint{Entries: entries, Limit: -epsilon * c.margin * factor}
	}
	return constraints
}

// widestMargin returns the largest ε that the conditions allow, or 0 if that is lost in rounding.
func (p *program) widestMargin(ctx context.Context) (float64, error) {
	const least = 1e-11
	constraints, last, unit := p.constraints(1), len(p.monomials), 0.0
	for _, c := range constraints {
		unit = max(unit, -c.Limit)
	}
	if unit == 0 {
		return 1, nil
	}
	for i, c := range constraints {
		constraints[i] = lp.Constraint{Entries: append(c.Entries, lp.Entry{Variable: last, Value: -c.Limit / unit})}
	}
	cost := make([]float64, last+1)
	cost[last] = -1
	x, err := lp.Minimise(ctx, cost, constraints)
	if err != nil || !(x[last] >= least) {
		return 0, err
	}
	return x[last] / unit, nil
}

// round turns a solution into fractions at which each condition with no margin holds exactly, if that is easy.
// Such a condition may be one of several that force an equation, which no rounding would keep.
func (p *program) round(ctx context.Context, x []float64) []*big.Rat {
	const gridBits, rounds = 46, 20
	values := make([]*big.Rat, len(p.monomials))
	for unknown := range values {
		values[unknown] = new(big.Rat)
		values[unknown].SetFloat64(
			math.Ldexp(math.Round(math.Ldexp(x[unknown], gridBits)), p.exponent(unknown)-gridBits),
		)
	}
	var tight equations
	for range rounds {
		before := len(tight)
		for _, c := range p.conditions {
			if c.margin == 0 && ctx.Err() == nil && !tight.isFull() && c.at(values).Sign() > 0 {
				tight = tight.with(c.form, p.exponent)
			}
		}
		if len(tight) == before {
			break
		}
		tight.solve(values)
	}
	return values
}
