// Command verify checks a queueing paper on opportunistic relaying, and solves
// its networks and other Markov chains. Run "verify --help" for the commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"relayproof/cmd/verify/internal/chains"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/models"
	"relayproof/cmd/verify/internal/networks"
	"relayproof/cmd/verify/internal/paper"
	"relayproof/cmd/verify/internal/reports"
	"relayproof/cmd/verify/internal/sweep"
	"relayproof/cmd/verify/internal/table"
	"relayproof/verify"
)

const (
	exitFailed   = 1
	exitBadInput = 2
)

func main() {
	cli.RelaxCollector()
	interrupted := make(chan os.Signal, 1)
	signal.Notify(interrupted, os.Interrupt, syscall.SIGTERM)
	done := make(chan error, 1)
	root := newRoot()
	root.SetArgs(sweep.JoinDecibels(os.Args[1:]))
	go func() { done <- root.ExecuteContext(context.Background()) }()
	select {
	case err := <-done:
		os.Exit(exitCode(err))
	case received := <-interrupted:
		cli.EndBy(received)
	}
}

func exitCode(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, cli.ErrCheckFailed):
		return exitFailed
	}
	fmt.Fprintln(os.Stderr, "verify:", table.Printable(err.Error()))
	if errors.Is(err, verify.ErrDisagreement) {
		return exitFailed
	}
	return exitBadInput
}

func newRoot() *cobra.Command {
	root := paper.NewCheck()
	root.Use = "verify"
	root.Short = "Check a paper on opportunistic relaying against its exact Markov chain"
	root.Long = `verify checks arXiv:1206.0643, a queueing analysis of opportunistic relaying in wireless
line networks, and solves the networks that it studies. With no command it runs "check".

Exit codes: 0 done, 1 a check failed, 2 bad input.`
	root.Example = `  verify                       the answer on one screen; --all lists every claim
  verify approx                how far off its approximation of C is
  verify matrix --symbolic     the chain's transition matrix
  verify erratum               what its authors should change
  verify solve --lambda 0.25   one network, with certified digits
  verify report --out report   a page with figures, to attach to a review`
	root.Args = nil // so that an unknown word is a mistyped command, and not a claim
	root.SuggestionsMinimumDistance = 2
	root.Version = fmt.Sprintf("%s (commit %s, %s)", cli.Version, cli.BuildCommit(), runtime.Version())
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(explainFlag)
	root.AddCommand(
		paper.NewCheck(),
		paper.NewApprox(),
		networks.NewSolve(),
		networks.NewMatrix(),
		networks.NewDistribution(),
		networks.NewDelay(),
		networks.NewSimulate(),
		networks.NewPlace(),
		networks.NewAssumptions(),
		paper.NewProve(),
		paper.NewFormulas(),
		paper.NewErratum(),
		reports.NewCommand(),
		networks.NewExport(),
		chains.NewCommand(),
		models.NewCommand(),
	)
	refuseUnknownTopics(root)
	addCompletions(root)
	return root
}

// explainFlag adds the remedy to an error in the flags.
func explainFlag(cmd *cobra.Command, err error) error {
	unknown, isUnknown := errors.AsType[*pflag.NotExistError](err)
	if isUnknown && unknown.GetSpecifiedName() == "arrivals" {
		return fmt.Errorf("%q does not take --arrivals; for arrivals other than bernoulli, "+
			"use solve, simulate or export, or matrix or distribution", cmd.CommandPath())
	}
	invalid, isInvalid := errors.AsType[*pflag.InvalidValueError](err)
	if isInvalid && strings.ContainsAny(invalid.GetValue(), ",:") {
		return fmt.Errorf("--%s of %q takes no list; give one value in place of %.40q",
			invalid.GetFlag().Name, cmd.CommandPath(), invalid.GetValue())
	}
	return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
}
