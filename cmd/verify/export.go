package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile"
	"relayproof/cmd/verify/internal/safefile"
	"relayproof/cmd/verify/internal/table"
	"relayproof/network"
)

// exportDigits is enough to fix a float64.
const exportDigits = 17

// exportFlags are what the exports of networks and of models share.
type exportFlags struct {
	*output
	to, out string
}

func newExportFlags(cmd *cobra.Command) *exportFlags {
	c := &exportFlags{output: &output{cmd: cmd}} // with no --format
	c.withPrecision(exportDigits)
	cmd.Flags().StringVar(&c.to, "to", "", "`format`: prism, tra, drn or mtx")
	cmd.Flags().StringVar(&c.out, "out", "", "`file` to write")
	return c
}

type exportCommand struct {
	*exportFlags
	flags *networkFlags
}

func newExport() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "export --to prism|tra|drn|mtx",
		Short: "Write a network's chain for PRISM, Storm or a matrix tool",
		Long: `Write the chain of a network with a finite source buffer. Decimals in a row sum to exactly 1;
--exact writes fractions. With --out, a PRISM model gets its .props beside it, and a .tra gets
its .sta, .lab and .srew. Without, the main file goes to standard output.`,
		Example: `  verify export --to prism --source-buffer 50 --lambda 0.25 --out line.pm
  verify export --to tra --p10 3/4 --p20 1/4 --p11 1/4 --source-buffer 5 --lambda 1/4 --exact --out line.tra`,
		Args: cobra.NoArgs,
	}
	c := &exportCommand{flags: newArrivalFlags(cmd), exportFlags: newExportFlags(cmd)}
	cmd.RunE = c.run
	return cmd
}

func (c *exportCommand) run(*cobra.Command, []string) error {
	build := func(ctx context.Context, request decimal.Request) (*chainfile.Export, error) {
		s, err := c.flags.single(true)
		if err != nil {
			return nil, err
		}
		return chainfile.NewExport(ctx, s.net, s.traffic, request)
	}
	err := c.export(c.flags.command("export --to "+c.to), build)
	switch {
	case errors.Is(err, arith.ErrIrrational) && c.flags.arrivals().Law == network.Poisson:
		return fmt.Errorf("%w; drop --exact", err)
	case errors.Is(err, arith.ErrIrrational):
		return fmt.Errorf("%w; drop --exact, or give --p10, --p20 and --p11", err)
	}
	return err
}

// export checks the flags, builds the chain and writes it. The files name the command that made them.
func (c *exportFlags) export(
	command string,
	build func(context.Context, decimal.Request) (*chainfile.Export, error),
) error {
	target := chainfile.Target(c.to)
	write, err := chainfile.Writer(target)
	if err != nil {
		return err
	}
	request, err := c.request(1)
	if err != nil {
		return err
	}
	toFile := c.out != "" && c.out != "-"
	if toFile {
		if err := safefile.Check(c.out); err != nil {
			return err
		}
	}
	chain, err := watched(c.cmd, func(ctx context.Context) (*chainfile.Export, error) { return build(ctx, request) })
	if err != nil {
		return err
	}
	if request.Method == decimal.Exact && target == chainfile.MatrixMarket {
		c.note("fractions are not standard MatrixMarket; verify chain reads them, and other tools may not")
	}
	parts := write(chain, "Made by relayproof: "+table.Printable(command+c.precisionFlags()))
	if toFile {
		return c.saveParts(parts)
	}
	return c.printMainPart(parts)
}

// precisionFlags repeats those that were given, since they decide how the numbers are written.
func (c *exportFlags) precisionFlags() (words string) {
	if c.exact {
		words += " --exact"
	}
	for _, name := range []string{"digits", "method"} {
		if flag := c.cmd.Flags().Lookup(name); flag.Changed {
			words += " --" + name + " " + flag.Value.String()
		}
	}
	return words
}

func (c *exportFlags) printMainPart(parts []chainfile.Part) error {
	if len(parts) > 1 {
		c.note("give --out to get the %s file and any others that go beside this one", parts[1].Extension)
	}
	return c.emit(parts[0].Content)
}

func (c *exportFlags) saveParts(parts []chainfile.Part) error {
	files := []safefile.File{{Path: c.out, Content: parts[0].Content}}
	for _, part := range parts[1:] {
		if strings.EqualFold(filepath.Ext(c.out), part.Extension) {
			return fmt.Errorf("%q is the name of a file that goes beside the export; end --out in %s",
				c.out, parts[0].Extension)
		}
		files = append(files, safefile.File{Path: withExtension(c.out, part.Extension), Content: part.Content})
	}
	if err := save(files...); err != nil {
		return err
	}
	paths := arith.Map(files, func(f safefile.File) string { return f.Path })
	c.note("wrote %s", strings.Join(paths, ", "))
	return c.emit(nil)
}
