// Package exactform has the words that go with the written form of C, for the command, the report and the manual.
package exactform

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"

	"relayproof/arith/decimal"
	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/internal/exactc"
	"relayproof/network"
	"relayproof/verify"
)

// Statement is the theorem.
const Statement = "In a stable, symmetric three-hop network, the quintic Q has exactly one root x0 in the unit disc. " +
	"It lies in (-1, 0), and C = -A/B at x = x0."

// Form is the definitions, proved, and an example to check a calculation with.
type Form struct {
	// Parts start with Q, A and B.
	Parts   []Part
	Example string
	all     []expr.Definition
}

// Part is some definitions under a title.
type Part struct {
	Title       string
	Definitions []expr.Definition
}

// New proves the definitions, and takes the example from the chain.
func New(ctx context.Context) (Form, error) {
	all, err := exactc.Proved(ctx)
	if errors.Is(err, exactc.ErrUnproved) {
		err = fmt.Errorf("%w: %w", verify.ErrDisagreement, err)
	}
	if err != nil {
		return Form{}, err
	}
	part := func(reference, title string) Part {
		isOther := func(d expr.Definition) bool { return d.Reference != reference }
		return Part{title, slices.DeleteFunc(slices.Clone(all), isOther)}
	}
	form := Form{all: all, Parts: []Part{
		part(exactc.Theorem, "The three polynomials in x"),
		part(exactc.Abbreviations, "Their abbreviations"),
		part(exactc.Parametric, "The parametric form: as e rises from 0, the first two are λ and C, and x0 is -z"),
	}}
	most, quarter := big.NewRat(3, 4), big.NewRat(1, 4)
	n := network.WithLinks(network.Links[*big.Rat]{
		P10: []*big.Rat{most, most, most}, P20: []*big.Rat{quarter, quarter}, P11: []*big.Rat{quarter},
	})
	a, err := verify.Approximate(
		ctx,
		n,
		network.Traffic{Lambda: quarter},
		decimal.Request{Method: decimal.Certified, Digits: 12},
	)
	form.Example = fmt.Sprintf("For example, p10 = 3/4 and p20 = p11 = λ = 1/4 give C = %s.", a.C)
	return form, err
}

// InFull writes a definition in Python, with every abbreviation written out.
func (f Form) InFull(d expr.Definition) string {
	body := d.Body
	for expanded := body.Expand(f.all); expanded.String() != body.String(); expanded = body.Expand(f.all) {
		body = expanded
	}
	return symbolic.Formula(body.String()).Python()
}
