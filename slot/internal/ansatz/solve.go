package ansatz

// The coefficients of an identity as formulas.

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"relayproof/arith"
	"relayproof/arith/poly"
	"relayproof/internal/formula"
	"relayproof/slot/internal/symbolic"
)

// errUnlucky would mean that the random point was a special one.
var errUnlucky = errors.New("the equations for a potential are singular")

// solution has polynomials for the unknowns, under which their columns add up to 0.
type solution map[unknown]formula.Fraction

// solve finds the identity in which a subject's column is a combination of those of its support.
func solve(a *symbolic.Model, e *equations, subject unknown, support []unknown) (solution, error) {
	s := &system[formula.Fraction]{equations: e, f: a.Field, terms: a.Terms}
	unknowns := append(slices.Clone(support), subject)
	rows := map[int]vector[formula.Fraction]{}
	for k, u := range unknowns {
		for number, entry := range s.column(u) {
			if rows[number] == nil {
				rows[number] = vector[formula.Fraction]{}
			}
			rows[number][k] = entry
		}
	}
	if s.err != nil {
		return nil, a.Explain(s.err)
	}
	ordered := arith.Map(
		slices.Sorted(maps.Keys(rows)),
		func(number int) vector[formula.Fraction] { return rows[number] },
	)
	values, err := eliminate(a.Field, ordered, len(support))
	if err == nil {
		values, err = a.Field.Cleared(values)
	}
	found := solution{}
	for k, value := range values {
		found[unknowns[k]] = value
	}
	return found, a.Explain(err)
}

// eliminate returns values for so many columns, and 1 for the next, at which each row is 0.
func eliminate(f formula.Field, rows []vector[formula.Fraction], count int) ([]formula.Fraction, error) {
	type step struct {
		row    vector[formula.Fraction]
		column int
	}
	var steps []step
	for range count {
		number, column, exists := choosePivot(f, rows, count)
		if f.HasRunOut() {
			return nil, poly.ErrTooLarge
		}
		if !exists {
			return nil, errUnlucky
		}
		pivot := rows[number]
		rows = slices.Delete(rows, number, number+1)
		steps = append(steps, step{pivot, column})
		for _, row := range rows {
			clearEntry(f, row, pivot, column)
		}
	}
	values := make([]formula.Fraction, count+1)
	values[count] = f.FromInt(1)
	for _, s := range slices.Backward(steps) {
		sum := f.FromInt(0)
		for _, column := range slices.Sorted(maps.Keys(s.row)) {
			sum = f.Sub(sum, f.Mul(s.row[column], values[column]))
		}
		values[s.column] = f.Quo(sum, s.row[s.column])
	}
	return values, nil
}

func clearEntry(f formula.Field, row, pivot vector[formula.Fraction], column int) {
	entry, exists := row[column]
	if !exists {
		return
	}
	delete(row, column)
	multiple := arith.Neg(f, f.Quo(entry, pivot[column]))
	for _, other := range slices.Sorted(maps.Keys(pivot)) {
		if other != column {
			row.add(f, other, f.Mul(multiple, pivot[other]))
		}
	}
}

// choosePivot follows Markowitz, and among equals takes the shortest polynomial.
func choosePivot(f formula.Field, rows []vector[formula.Fraction], count int) (number, column int, exists bool) {
	heights := make([]int, count+1)
	for _, row := range rows {
		for k := range row {
			heights[k]++
		}
	}
	least, shortest := math.MaxInt, math.MaxInt
	for i, row := range rows {
		for _, k := range slices.Sorted(maps.Keys(row)) {
			fill := (len(row) - 1) * (heights[k] - 1)
			if k == count || fill > least {
				continue
			}
			whole, _ := f.Whole(row[k])
			if length := cmp.Or(len(whole.Terms), poly.MaxTerms); fill < least || length < shortest {
				number, column, exists, least, shortest = i, k, true, fill, length
			}
		}
	}
	return number, column, exists
}
