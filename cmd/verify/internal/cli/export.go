package cli

import (
	"context"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/chainfile/export"
	"relayproof/cmd/verify/internal/safefile"
	"relayproof/cmd/verify/internal/table"
)

// exportDigits is enough to fix a float64.
const exportDigits = 17

// NewExportFlags adds --to, --out and the flags of precision.
func NewExportFlags(cmd *cobra.Command) *ExportFlags {
	c := &ExportFlags{Output: &Output{Cmd: cmd}} // with no --format
	c.WithPrecision(exportDigits)
	cmd.Flags().StringVar(&c.To, "to", "", "`format`: prism, tra, drn or mtx")
	cmd.Flags().StringVar(&c.out, "out", "", "`file` to write")
	return c
}

// ExportFlags are what the exports of networks and of models share.
type ExportFlags struct {
	*Output
	To, out string
}

// Export checks the flags, builds the chain and writes it. The files name the command that made them.
func (c *ExportFlags) Export(
	command string,
	build func(context.Context, decimal.Request) (*export.Chain, error),
) error {
	target := export.Target(c.To)
	write, err := export.Writer(target)
	if err != nil {
		return err
	}
	request, err := c.Request(1)
	if err != nil {
		return err
	}
	toFile := c.out != "" && c.out != "-"
	if toFile {
		if err := safefile.Check(c.out); err != nil {
			return err
		}
	}
	chain, err := Watched(c.Cmd, func(ctx context.Context) (*export.Chain, error) { return build(ctx, request) })
	if err != nil {
		return err
	}
	if request.Method == decimal.Exact && target == export.MatrixMarket {
		c.Note("fractions are not standard MatrixMarket; verify chain reads them, and other tools may not")
	}
	parts := write(chain, "Made by relayproof: "+table.Printable(command+c.precisionFlags()))
	if toFile {
		return c.saveParts(parts)
	}
	return c.printMainPart(parts)
}

// precisionFlags repeats those that were given, since they decide how the numbers are written.
func (c *ExportFlags) precisionFlags() (words string) {
	if c.exact {
		words += " --exact"
	}
	for _, name := range []string{"digits", "method"} {
		if flag := c.Cmd.Flags().Lookup(name); flag.Changed {
			words += " --" + name + " " + flag.Value.String()
		}
	}
	return words
}

func (c *ExportFlags) printMainPart(parts []export.Part) error {
	if len(parts) > 1 {
		c.Note("give --out to get the %s file and any others that go beside this one", parts[1].Extension)
	}
	return c.Emit(parts[0].Content)
}

func (c *ExportFlags) saveParts(parts []export.Part) error {
	files := []safefile.File{{Path: c.out, Content: parts[0].Content}}
	for _, part := range parts[1:] {
		if strings.EqualFold(filepath.Ext(c.out), part.Extension) {
			return fmt.Errorf("%q is the name of a file that goes beside the export; end --out in %s",
				c.out, parts[0].Extension)
		}
		files = append(files, safefile.File{Path: WithExtension(c.out, part.Extension), Content: part.Content})
	}
	if err := save(files...); err != nil {
		return err
	}
	paths := arith.Map(files, func(f safefile.File) string { return f.Path })
	c.Note("wrote %s", strings.Join(paths, ", "))
	return c.Emit(nil)
}
