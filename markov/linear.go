package markov

import (
	"context"
	"maps"
	"slices"

	"relayproof/arith"
)

// form is a sparse linear combination of numbered variables. It has no zero coefficient.
type form[T any] map[int]T

func (a form[T]) add(f arith.Field[T], variable int, coefficient T) {
	if known, isKnown := a[variable]; isKnown {
		coefficient = f.Add(known, coefficient)
	}
	if arith.IsZero(f, coefficient) {
		delete(a, variable)
	} else {
		a[variable] = coefficient
	}
}

func (a form[T]) addScaled(f arith.Field[T], weight T, b form[T]) {
	if arith.IsZero(f, weight) {
		return
	}
	for _, variable := range slices.Sorted(maps.Keys(b)) {
		a.add(f, variable, f.Mul(weight, b[variable]))
	}
}

func (a form[T]) at(f arith.Field[T], values []T) T {
	sum := f.FromInt(0)
	for _, variable := range slices.Sorted(maps.Keys(a)) {
		sum = f.Add(sum, f.Mul(a[variable], values[variable]))
	}
	return sum
}

func emptyForms[T any](count int) []form[T] {
	forms := make([]form[T], count)
	for i := range forms {
		forms[i] = form[T]{}
	}
	return forms
}

// solutions returns a basis of the vectors at which all of the equations are zero, and uses those up.
// Each vector is 1 at its own free variable, and 0 at the others. The free variables are the lowest possible.
func solutions[T any](
	ctx context.Context,
	f arith.Field[T],
	equations []form[T],
	variables int,
) (free []int, basis [][]T, err error) {
	// definitions[v] gives v in terms of lower variables, or is nil if v is free.
	definitions := make([]form[T], variables)
	for v := variables - 1; v >= 0; v-- {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		var using []form[T]
		for _, equation := range equations {
			if _, uses := equation[v]; uses {
				using = append(using, equation)
			}
		}
		if using == nil {
			free = slices.Insert(free, 0, v)
			continue
		}
		shortest := slices.MinFunc(using, func(a, b form[T]) int { return len(a) - len(b) })
		// A formula past its limits may really be zero. As a lone pivot it would drop out, and leave no trace.
		if pivot, canFail := any(shortest[v]).(interface{ Err() error }); canFail && pivot.Err() != nil {
			return nil, nil, pivot.Err()
		}
		scale := f.Quo(f.FromInt(-1), shortest[v])
		delete(shortest, v)
		definitions[v] = form[T]{}
		definitions[v].addScaled(f, scale, shortest)
		clear(shortest)
		for _, equation := range using {
			if weight, uses := equation[v]; uses {
				delete(equation, v)
				equation.addScaled(f, weight, definitions[v])
			}
		}
	}
	for _, own := range free {
		vector := zeros(f, variables)
		vector[own] = f.FromInt(1)
		for v, definition := range definitions {
			if definition != nil {
				vector[v] = definition.at(f, vector)
			}
		}
		basis = append(basis, vector)
	}
	return free, basis, nil
}
