package chains

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/cmd/verify/internal/chainfile/textfile"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
)

func (c *chainCommand) solveFinite(
	ctx context.Context,
	chain chainfile.Chain,
	path string,
	request decimal.Request,
) (table.Table, error) {
	states := newStateFinder(chain, c.options.Spelling, c.Note)
	question, err := c.finiteQuestion(chain, states)
	if err != nil {
		return table.Table{}, err
	}
	solved, err := question.Solve(ctx, request)
	if err != nil {
		return table.Table{}, err
	}
	t := table.Table{Summary: finiteSummary(solved)}
	if question.Start != noStart {
		t.Summary = t.Summary.With("start", table.Text(states.name(question.Start)))
	}
	if question.Targets != nil {
		t.Summary = t.Summary.With("target", table.Texts(arith.Map(question.Targets, states.name)))
	}
	variables := c.variables(path, len(chain.Rows))
	for state := range chain.Rows {
		row := c.stateRow(states.name(state), solved, state)
		if variables != nil {
			row = row.With("variables", table.Text(variables[state]))
		}
		t.Rows = append(t.Rows, withAnswers(row, solved, state))
	}
	c.noteFinite(solved, states)
	return t, nil
}

func (c *chainCommand) finiteQuestion(chain chainfile.Chain, states stateFinder) (finiteQuestion, error) {
	q := finiteQuestion{Rows: chain.Rows, Continuous: c.options.Continuous, Start: noStart}
	if c.given("levels") {
		return q, errors.New("--levels applies to a QBD, and this chain is finite; drop it")
	}
	if c.given("steps") {
		q.Steps = &c.steps.Value
	}
	var err error
	if c.given("start") {
		if q.Start, err = states.one("--start", c.start); err != nil {
			return q, err
		}
	}
	q.Targets, err = states.all("--target", c.targets)
	return q, err
}

func (c *chainCommand) noteFinite(solved finiteSolution, states stateFinder) {
	c.NoteMethod(solved.Method)
	if len(solved.Classes) > 1 {
		c.Note("there are %d closed classes, so the stationary distribution is not unique: "+
			"each probability is within its own class, and --start gives the long run from a state",
			len(solved.Classes))
	}
	if !c.given("target") && slices.Contains(solved.Class, transient) {
		c.Note("some states are transient; --target gives the probability of reaching a state such as %.40q, "+
			"and the mean time that takes", states.name(solved.Classes[0].States[0]))
	}
	if c.given("target") && c.options.Continuous {
		c.Note("steps is a mean time, in the unit of the rates")
	}
}

// variables reads the .sta file beside a .tra, if there is one that fits.
func (c *chainCommand) variables(path string, states int) []string {
	beside := variablesPath(path)
	if beside == "" {
		return nil
	}
	file, err := os.Open(beside)
	if err != nil {
		return nil
	}
	defer cli.CloseInput(file)
	names, values, err := chainfile.ReadVariables(file, states)
	if err != nil {
		c.Note("%s was ignored: %v", beside, err)
		return nil
	}
	c.Note("variables are %s, from %s", names, beside)
	return values
}

// variablesPath finds the .sta beside a .tra, or is "". Of several, it takes the one that is packed like the .tra.
func variablesPath(path string) string {
	unpacked := textfile.UnpackedName(path)
	if !strings.EqualFold(filepath.Ext(unpacked), ".tra") {
		return ""
	}
	for _, packing := range append([]string{path[len(unpacked):], ""}, textfile.PackedExtensions...) {
		beside := cli.WithExtension(unpacked, ".sta") + packing
		if _, err := os.Stat(beside); err == nil {
			return beside
		}
	}
	return ""
}

func (c *chainCommand) stateRow(name string, solved finiteSolution, state int) table.Row {
	var class, period table.Cell
	if k := solved.Class[state]; k != transient {
		class = table.Count(k)
		if !c.options.Continuous {
			period = table.Count(solved.Classes[k].Period)
		}
	}
	// A literal allocates once, where With would for each field, and there may be millions of rows.
	row := table.Row{
		{Key: "state", Cell: table.Text(name)},
		{Key: "class", Cell: class},
		{Key: "period", Cell: period},
		{Key: "probability", Cell: table.Number(solved.Probability[state])},
	}
	if solved.LongRun != nil {
		row = row.With("long_run", table.Number(solved.LongRun[state]))
	}
	return row
}

// withAnswers adds what --target and --steps asked for.
func withAnswers(row table.Row, solved finiteSolution, state int) table.Row {
	if solved.Reach != nil {
		row = append(row,
			table.Field{Key: "reach", Cell: table.Number(solved.Reach[state])},
			table.Field{Key: "steps", Cell: table.Number(solved.MeanTime[state])})
	}
	if solved.AtStep != nil {
		row = row.With("at_step", table.Number(solved.AtStep[state]))
	}
	return row
}

func finiteSummary(solved finiteSolution) table.Row {
	transientStates := 0
	for _, class := range solved.Class {
		if class == transient {
			transientStates++
		}
	}
	return table.Row{}.
		With("states", table.Count(len(solved.Class))).
		With("closed_classes", table.Count(len(solved.Classes))).
		With("transient_states", table.Count(transientStates)).
		With("unique", table.Bool(len(solved.Classes) == 1)).
		With("method", table.Text(solved.Method))
}
