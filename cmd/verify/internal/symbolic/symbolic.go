// Package symbolic runs the chain's builder on names, and writes the entries in each notation.
package symbolic

import (
	"context"
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
	"relayproof/internal/notation"
	"relayproof/markov/line"
	"relayproof/network"
)

// Formula is in the language of the formula sheet, where ~p is 1 - p.
type Formula string

const (
	// Lambda is the arrival rate, under the name that Python allows.
	Lambda Formula = "lam"
	Zero   Formula = "0"
	one    Formula = "1"
)

// Links names the link probabilities of a line of up to three hops, with a name for each node's.
func Links(hops int) network.Links[Formula] {
	perNode := func(link string, nodes int) (names []Formula) {
		for node := range nodes {
			names = append(names, Formula(fmt.Sprint(link, "_", node+1)))
		}
		return names
	}
	links := network.Links[Formula]{P10: perNode("p10", hops), P20: perNode("p20", hops-1)}
	if hops == 3 {
		links.P11 = []Formula{"p11"}
	}
	return links
}

// Model builds a network's chain from the names of [Links].
func Model(ctx context.Context, n network.Network) (*line.Model[Formula], error) {
	return line.NewWithLinks(ctx, field{}, n, Links(n.Hops))
}

// Steps lists a network's transition matrix, with [Lambda] for its arrival rate.
func Steps(ctx context.Context, n network.Network) ([]line.Step[Formula], error) {
	model, err := Model(ctx, n)
	if err != nil {
		return nil, err
	}
	return model.Steps(Lambda)
}

// field expands nothing, so a probability shows the events that the builder multiplied and added.
type field struct{}

func (field) Precision() uint            { return 0 }
func (field) FromInt(n int64) Formula    { return Formula(strconv.FormatInt(n, 10)) }
func (field) FromRat(r *big.Rat) Formula { return Formula("(" + r.RatString() + ")") }
func (field) Quo(a, b Formula) Formula   { return "(" + a.enclosed() + "/(" + b + "))" }

func (field) Add(a, b Formula) Formula {
	if a == Zero {
		return b
	}
	return a + " + " + b
}

func (field) Sub(a, b Formula) Formula {
	switch {
	case b == Zero:
		return a
	case a == one && isName.MatchString(string(b)):
		return "~" + b
	}
	return a + " - " + b.enclosed()
}

// Mul keeps a product of names in the order of the alphabet, which is the paper's.
func (field) Mul(a, b Formula) Formula {
	switch one {
	case a:
		return b
	case b:
		return a
	}
	product := a.enclosed() + "*" + b.enclosed()
	if strings.Contains(string(product), "(") {
		return product
	}
	factors := strings.Split(string(product), "*")
	slices.SortStableFunc(factors, func(x, y string) int {
		return strings.Compare(strings.TrimPrefix(x, "~"), strings.TrimPrefix(y, "~"))
	})
	return Formula(strings.Join(factors, "*"))
}

func (field) Sign(a Formula) arith.Sign {
	if a == Zero {
		return arith.Zero
	}
	return arith.Unknown
}

// enclosed brackets what may be a sum: only sums and differences have spaces.
func (f Formula) enclosed() Formula {
	if strings.Contains(string(f), " ") {
		return "(" + f + ")"
	}
	return f
}

var (
	isName     = regexp.MustCompile(`^[a-z]\w*$`)
	complement = regexp.MustCompile(`~(\w+)`)
	name       = regexp.MustCompile(`[A-Za-z]\w*`)
	squareRoot = regexp.MustCompile(`sqrt\(([^()]*)\)`)
)

// rename replaces each name in the formula.
func (f Formula) rename(to func(string) string) string {
	return name.ReplaceAllStringFunc(string(f), to)
}

// Python writes the formula as an expression that needs no definition but sqrt.
func (f Formula) Python() string {
	renamed := f.rename(func(name string) string { return strings.Replace(name, "lambda", string(Lambda), 1) })
	return strings.ReplaceAll(complement.ReplaceAllString(renamed, "(1 - $1)"), "^", "**")
}

// WithBar writes each complement as a call of bar.
func (f Formula) WithBar() string { return complement.ReplaceAllString(string(f), "bar($1)") }

// InSheet gives λ the name that it has in the formula sheet.
func (f Formula) InSheet() string {
	return f.rename(func(name string) string {
		if name == string(Lambda) {
			return "lambda"
		}
		return name
	})
}

// LaTeX writes the formula for math mode, in the paper's notation. Its powers are single digits.
func (f Formula) LaTeX() string {
	typeset := f.rename(func(name string) string {
		if name == "sqrt" {
			return name
		}
		return notation.LaTeX(notation.OfPaper(name))
	})
	return strings.NewReplacer("~", `\bar `, "*", " ").Replace(squareRoot.ReplaceAllString(typeset, `\sqrt{$1}`))
}
