package reports

// report --against: a stored report beside a fresh computation.

import (
	"fmt"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/report"
	"relayproof/cmd/verify/internal/table"
)

func (c *reportCommand) compare() error {
	manifest, err := report.ReadManifest(c.against)
	if err != nil {
		return err
	}
	r, err := c.recompute(manifest)
	if err != nil {
		return err
	}
	found, err := r.Compare(c.against, manifest, thisProgram())
	if err != nil {
		return err
	}
	differences := len(found.Differences)
	closing := fmt.Sprintf("Compared %d values in %d files, and found %d differences.",
		found.Values, len(manifest.Files), differences)
	t := table.Table{
		Inputs: table.Row{}.With("against", table.Text(c.against)),
		Summary: table.Row{}.With("values", table.Count(found.Values)).With("differences", table.Count(differences)).
			With("revised", table.Texts(found.Revised)),
		Closing: append(found.Revised, closing),
		Rows:    []table.Row{}, // [] in JSON, and not null
	}
	for _, d := range found.Differences {
		t.Rows = append(t.Rows, differenceRow(d))
	}
	c.Notes = found.Notes
	return c.Conclude(t, differences > 0)
}

func (c *reportCommand) recompute(stored report.Manifest) (folder, error) {
	switch {
	case stored.IsOfModel():
		return c.model.Restudy(stored, c.against)
	case c.Cmd.Flags().Changed("model") || c.Cmd.Flags().Changed("timeout"):
		return nil, fmt.Errorf("%q is the paper's report, and --model and --timeout are for a slot model's; drop them",
			c.against)
	}
	return cli.Watched(c.Cmd, c.compute)
}

func differenceRow(d report.Difference) table.Row {
	return table.Row{}.
		With("file", table.Text(d.File)).
		With("item", table.Text(d.Item)).
		With("stored", table.Text(d.Stored)).
		With("recomputed", table.Text(d.Recomputed))
}
