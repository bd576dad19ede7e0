package report

// What the page shows of the chain itself, and of the exact C.

import (
	"context"
	"html/template"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/cmd/verify/internal/chainview"
	"relayproof/cmd/verify/internal/exactform"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/network"
)

type chainExhibits struct {
	TwoHops, Phases diagram
	Matrices        []matrixExhibit
	ExactC          exactform.Form
}

// matrixExhibit is the symbolic transition matrix of an analysed network.
type matrixExhibit struct {
	Hops   int
	Guide  string
	Blocks []chainview.Block[symbolic.Formula]
}

func exhibitChains(ctx context.Context) (c chainExhibits, err error) {
	for hops := 2; hops <= 3; hops++ {
		steps, err := symbolic.Steps(ctx, network.Paper(hops))
		if err != nil {
			return c, err
		}
		c.Matrices = append(c.Matrices, matrixExhibit{hops, chainview.Guide(hops), chainview.Blocks(steps)})
		if hops == 2 {
			c.TwoHops = drawTwoHops(steps)
		}
	}
	if c.Phases, err = drawPhases(ctx); err != nil {
		return c, err
	}
	c.ExactC, err = exactform.New(ctx)
	return c, err
}

// typesetEntry takes nil for an entry that is zero.
func typesetEntry(entry *symbolic.Formula) (template.HTML, error) {
	if entry == nil {
		return "0", nil
	}
	formula, err := expr.Parse(entry.InSheet())
	if err != nil {
		return "", err
	}
	return typeset(expr.Typesetter{Inline: true}, "", formula), nil
}

func ownEquations(definitions []expr.Definition) []equation {
	return arith.Map(definitions, func(d expr.Definition) equation {
		return equation{Math: typeset(expr.Typesetter{}, "=", d.Head(), d.Body)}
	})
}
