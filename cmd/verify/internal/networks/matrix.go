package networks

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainview"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/symbolic"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov/line"
	"relayproof/network"
)

type matrixCommand struct {
	*listing
	symbolic bool
}

// NewMatrix returns "verify matrix".
func NewMatrix() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "matrix",
		Short: "Print a network's transition matrix",
		Long: `Print the probability of each step of the Markov chain that solve and check use. A state is the
queue lengths at the start of a slot, the source's first. With an infinite source the steps start
from levels 0 and 1, since level 1 stands for every higher one, and a table shows them as blocks.`,
		Example: `  verify matrix --lambda 0.25
  verify matrix --hops 3 --symbolic --format latex
  verify matrix --hops 2 --p10 4/5 --p20 1/5 --lambda 3/10 --source-buffer 2 --exact`,
		Args: cobra.NoArgs,
	}
	c := &matrixCommand{listing: newListing(cmd, "most arrivals in a slot to list, if they have no limit")}
	cmd.Flags().BoolVar(&c.symbolic, "symbolic", false, "give formulas in lam and the links, for up to three hops")
	cmd.RunE = c.run
	return cmd
}

func (c *matrixCommand) run(cmd *cobra.Command, _ []string) error {
	if c.symbolic {
		return c.runSymbolic(cmd.Context())
	}
	s, request, err := c.plan()
	if err != nil {
		return err
	}
	m, err := cli.Watched(cmd, func(ctx context.Context) (line.Matrix, error) {
		return line.TransitionMatrix(ctx, s.Net, s.Traffic, int(c.levels.Value), request)
	})
	if errors.Is(err, arith.ErrIrrational) {
		return fmt.Errorf("%w; drop --exact, or give --p10, --p20 and --p11 and arrivals other than poisson", err)
	}
	if err != nil {
		return c.explain(s, err)
	}
	// An empty closing, unlike none, keeps the summary out of the notes that go with CSV.
	t := table.Table{Inputs: c.inputs(request), Closing: []string{}}
	t.Summary = table.Row{}.
		With("lambda", table.Number(m.Lambda)).
		With("beyond", table.Number(m.Beyond)).
		With("method", table.Text(m.Method))
	if m.Beyond.Text != "0" {
		c.Note("the rows leave out slots whose arrivals exceed %d, which have the probability %s; --levels lists more",
			c.levels.Value, m.Beyond)
	}
	c.NoteMethod(m.Method)
	return printSteps(c, s, t, m.Steps, table.Number)
}

func (c *matrixCommand) runSymbolic(ctx context.Context) error {
	numeric := slices.Concat(
		sweep.LinkFlags,
		sweep.ChannelFlags,
		[]string{"lambda", "load", "exact", "digits", "method"},
	)
	if i := slices.IndexFunc(numeric, c.Cmd.Flags().Changed); i >= 0 {
		return fmt.Errorf("--symbolic conflicts with --%s; give one of them", numeric[i])
	}
	s, err := c.flags.Single(false)
	if err != nil {
		return err
	}
	if s.Traffic.Arrivals.RequireBernoulli() != nil {
		return fmt.Errorf("--symbolic is for bernoulli arrivals; for %v arrivals, give --lambda", s.Traffic.Arrivals)
	}
	if network.CheckLinksFit(s.Net, symbolic.Links(s.Net.Hops)) != nil {
		return fmt.Errorf("--symbolic is for s-opp with at most 3 hops, under A1 and A2, and with two-hop moves and "+
			"reuse; for this network, use: %s --load 0.5", c.flags.Command("matrix"))
	}
	steps, err := symbolic.Steps(ctx, s.Net)
	if err != nil {
		return c.explain(s, err)
	}
	isChannel := func(f table.Field) bool { return slices.Contains(arith.Map(sweep.ChannelFlags, sweep.KeyOf), f.Key) }
	t := table.Table{Inputs: slices.DeleteFunc(c.flags.Inputs(), isChannel).With("symbolic", table.Bool(true))}
	write := cli.FormulaCell
	if c.Format == table.Plain {
		write = table.Text
		t.Closing = []string{"~p is 1 - p, and lam is λ."}
	}
	return printSteps(c, s, t, steps, write)
}

func printSteps[T any](
	c *matrixCommand,
	s sweep.Case,
	t table.Table,
	steps []line.Step[T],
	write func(T) table.Cell,
) error {
	hasClock := chainview.HasClock(steps)
	for _, step := range steps {
		row := table.Row{}.
			With("from", table.Counts(step.From.Queues)).
			With("to", table.Counts(step.To.Queues)).
			With("probability", write(step.Probability))
		if hasClock {
			row = row.With("from_slot", table.Count(step.From.Clock)).With("to_slot", table.Count(step.To.Clock))
		}
		t.Rows = append(t.Rows, row)
	}
	if !c.Format.IsForPeople() {
		return c.Print(t)
	}
	if len(steps) > mostRowsToRead {
		return fmt.Errorf("the chain has %d transitions, and a table shows at most %d; use --format csv, or: %s",
			len(steps), mostRowsToRead, c.exportCommand(s))
	}
	t.Closing = append([]string{stateLegend(hasClock)}, t.Closing...)
	if s.Net.SourceBuffer != network.Unlimited {
		t.Sections = []table.Section{finiteSection(steps, write)}
		return c.Print(t)
	}
	t.Sections = blockSections(c.listing, chainview.Blocks(steps), write)
	if guide := chainview.Guide(s.Net.Hops); guide != "" && s.Net.IsAnalysed() {
		t.Closing = append(t.Closing, guide)
	}
	return c.Print(t)
}

func stepRow(from, to string, probability table.Cell) table.Row {
	return table.Row{}.With("from", table.Text(from)).With("to", table.Text(to)).With("probability", probability)
}

func finiteSection[T any](steps []line.Step[T], write func(T) table.Cell) table.Section {
	hasClock := chainview.HasClock(steps)
	return table.Section{Title: "The steps of one slot", Rows: arith.Map(steps, func(s line.Step[T]) table.Row {
		return stepRow(chainview.FullName(s.From, hasClock), chainview.FullName(s.To, hasClock), write(s.Probability))
	})}
}

// blockSections shows every block as a grid if there is room, and otherwise every block as a list.
func blockSections[T any](l *listing, all []chainview.Block[T], write func(T) table.Cell) []table.Section {
	var grids, lists []table.Section
	for _, b := range all {
		grid, list := table.Section{Title: b.Title}, table.Section{Title: b.Title}
		for from, entries := range b.Entries {
			row := table.Row{}.With("from/to", table.Text(b.From[from]))
			for to, entry := range entries {
				cell := table.Text("0")
				if entry != nil {
					cell = write(*entry)
					list.Rows = append(list.Rows, stepRow(b.From[from], b.To[to], cell))
				}
				row = row.With(b.To[to], cell)
			}
			grid.Rows = append(grid.Rows, row)
		}
		grids, lists = append(grids, grid), append(lists, list)
	}
	if slices.ContainsFunc(grids, l.isTooWide) {
		return lists
	}
	return grids
}
