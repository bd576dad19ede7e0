package cli

import (
	"math/big"
	"strconv"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/lab"
	"relayproof/sim"
)

// ExactNumber writes a number that the user gave, in full.
func ExactNumber(r *big.Rat) decimal.Number {
	return decimal.Number{Text: arith.FormatRat(r), Float: arith.Float64{}.FromRat(r)}
}

// ExactCell holds an [ExactNumber].
func ExactCell(r *big.Rat) table.Cell { return table.Number(ExactNumber(r)) }

// EstimateCell has the digits that the sampling error allows, or those asked for if that is shorter.
func EstimateCell(e sim.Estimate, digits int) table.Cell {
	allowed := lab.SimulatedValue(e).Number
	mean, err := arith.ParseRat(strconv.FormatFloat(e.Mean, 'g', -1, 64))
	if err != nil { // the mean is not finite
		return table.Number(allowed)
	}
	if asked := decimal.Round(mean, digits); len(asked.Text) < len(allowed.Text) {
		return table.Number(asked)
	}
	return table.Number(allowed)
}

// FormulaCell holds a formula as Python and as LaTeX.
func FormulaCell(f symbolic.Formula) table.Cell { return table.Formula(f.Python(), f.LaTeX()) }
