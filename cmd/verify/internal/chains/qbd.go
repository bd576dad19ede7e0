package chains

import (
	"context"
	"fmt"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/cmd/verify/internal/table"
)

func (c *chainCommand) solveQBD(
	ctx context.Context,
	chain chainfile.Chain,
	request decimal.Request,
) (table.Table, error) {
	for _, flag := range []string{"steps", "start", "target"} {
		if c.given(flag) {
			return table.Table{}, fmt.Errorf("--%s applies to finite chains, and this is a QBD; drop it", flag)
		}
	}
	question := qbdQuestion{
		Blocks:     *chain.QBD,
		Continuous: c.options.Continuous,
		LastLevel:  int(c.levels.Value),
	}
	solved, err := question.Solve(ctx, request)
	if err != nil {
		return table.Table{}, err
	}
	var t table.Table
	for level, probabilities := range solved.Levels {
		for phase, p := range probabilities {
			row := table.Row{}.
				With("level", table.Count(level)).
				With("phase", table.Count(phase)).
				With("probability", table.Number(p))
			t.Rows = append(t.Rows, row)
		}
	}
	t.Summary = table.Row{}.
		With("drift", table.Number(solved.Drift)).
		With("mean_level", table.Number(solved.MeanLevel)).
		With("method", table.Text(solved.Method))
	c.NoteMethod(solved.Method)
	return t, nil
}
