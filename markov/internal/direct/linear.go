package direct

import (
	"context"
	"maps"
	"slices"

	"relayproof/arith"
	"relayproof/internal/algebra"
)

// Form is a sparse linear combination of numbered variables. It has no zero coefficient.
type Form[T any] map[int]T

func (a Form[T]) Add(f arith.Field[T], variable int, coefficient T) {
	if known, isKnown := a[variable]; isKnown {
		coefficient = f.Add(known, coefficient)
	}
	if arith.IsZero(f, coefficient) {
		delete(a, variable)
	} else {
		a[variable] = coefficient
	}
}

// AddScaled adds weight·b.
func (a Form[T]) AddScaled(f arith.Field[T], weight T, b Form[T]) {
	if arith.IsZero(f, weight) {
		return
	}
	for _, variable := range slices.Sorted(maps.Keys(b)) {
		a.Add(f, variable, f.Mul(weight, b[variable]))
	}
}

// At returns the value, given that of each variable.
func (a Form[T]) At(f arith.Field[T], values []T) T {
	sum := f.FromInt(0)
	for _, variable := range slices.Sorted(maps.Keys(a)) {
		sum = f.Add(sum, f.Mul(a[variable], values[variable]))
	}
	return sum
}

// EmptyForms returns forms that are 0.
func EmptyForms[T any](count int) []Form[T] {
	forms := make([]Form[T], count)
	for i := range forms {
		forms[i] = Form[T]{}
	}
	return forms
}

// Solutions returns a basis of the vectors at which all of the equations are zero, and uses those up.
// Each vector is 1 at its own free variable, and 0 at the others. The free variables are the lowest possible.
func Solutions[T any](
	ctx context.Context,
	f arith.Field[T],
	equations []Form[T],
	variables int,
) (free []int, basis [][]T, err error) {
	// definitions[v] gives v in terms of lower variables, or is nil if v is free.
	definitions := make([]Form[T], variables)
	for v := variables - 1; v >= 0; v-- {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		var using []Form[T]
		for _, equation := range equations {
			if _, uses := equation[v]; uses {
				using = append(using, equation)
			}
		}
		if using == nil {
			free = slices.Insert(free, 0, v)
			continue
		}
		shortest := slices.MinFunc(using, func(a, b Form[T]) int { return len(a) - len(b) })
		// A formula past its limits may really be zero. As a lone pivot it would drop out, and leave no trace.
		if pivot, canFail := any(shortest[v]).(interface{ Err() error }); canFail && pivot.Err() != nil {
			return nil, nil, pivot.Err()
		}
		scale := f.Quo(f.FromInt(-1), shortest[v])
		delete(shortest, v)
		definitions[v] = Form[T]{}
		definitions[v].AddScaled(f, scale, shortest)
		clear(shortest)
		for _, equation := range using {
			if weight, uses := equation[v]; uses {
				delete(equation, v)
				equation.AddScaled(f, weight, definitions[v])
			}
		}
	}
	for _, own := range free {
		vector := algebra.Zeros(f, variables)
		vector[own] = f.FromInt(1)
		for v, definition := range definitions {
			if definition != nil {
				vector[v] = definition.At(f, vector)
			}
		}
		basis = append(basis, vector)
	}
	return free, basis, nil
}

// FormOf numbers the coefficients from first.
func FormOf[T any](f arith.Field[T], coefficients []T, first int) Form[T] {
	a := Form[T]{}
	for k, c := range coefficients {
		a.Add(f, first+k, c)
	}
	return a
}

// Combination returns the sum of the forms, each times its weight.
func Combination[T any](f arith.Field[T], forms []Form[T], weights []T) Form[T] {
	sum := Form[T]{}
	for k, a := range forms {
		sum.AddScaled(f, weights[k], a)
	}
	return sum
}
