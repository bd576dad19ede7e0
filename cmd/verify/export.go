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
	"relayproof/internal/chainfile"
	"relayproof/internal/safefile"
)

// exportDigits is enough to fix a float64.
const exportDigits = 17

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
	flags, o := newNetworkFlags(cmd, true), (&output{cmd: cmd}).withPrecision(exportDigits)
	to := cmd.Flags().String("to", "", "`format`: prism, tra, drn or mtx")
	out := cmd.Flags().String("out", "", "`file` to write")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		write, err := chainfile.Writer(chainfile.Target(*to))
		if err != nil {
			return err
		}
		s, err := flags.single(true)
		if err != nil {
			return err
		}
		request, err := o.request(1)
		if toFile := *out != "" && *out != "-"; err == nil && toFile {
			err = safefile.Check(*out)
		}
		if err != nil {
			return err
		}
		chain, err := watched(cmd, func(ctx context.Context) (*chainfile.Export, error) {
			return chainfile.NewExport(ctx, s.net, s.traffic, request)
		})
		if errors.Is(err, arith.ErrIrrational) {
			return fmt.Errorf("%w; drop --exact, or give --p10, --p20 and --p11", err)
		} else if err != nil {
			return err
		}
		if request.Method == decimal.Exact && chainfile.Target(*to) == chainfile.MatrixMarket {
			o.note("fractions are not standard MatrixMarket; verify chain reads them, and other tools may not")
		}
		return o.saveParts(write(chain, "Made by relayproof: "+flags.command("export --to "+*to)), *out)
	}
	return cmd
}

func (o *output) saveParts(parts []chainfile.Part, path string) error {
	if path == "" || path == "-" {
		if len(parts) > 1 {
			o.note("give --out to get the %s file and any others that go beside this one", parts[1].Extension)
		}
		return o.emit(parts[0].Content)
	}
	files, names := []safefile.File{{Path: path, Content: parts[0].Content}}, path
	for _, part := range parts[1:] {
		if strings.EqualFold(filepath.Ext(path), part.Extension) {
			return fmt.Errorf("%q is the name of a file that goes beside the export; end --out in %s", path, parts[0].Extension)
		}
		beside := withExtension(path, part.Extension)
		files, names = append(files, safefile.File{Path: beside, Content: part.Content}), names+", "+beside
	}
	if err := save(files...); err != nil {
		return err
	}
	o.note("wrote %s", names)
	return o.emit(nil)
}

func withExtension(path, extension string) string {
	return strings.TrimSuffix(path, filepath.Ext(path)) + extension
}
