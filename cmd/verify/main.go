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
	"runtime/debug"
	"sync"
	"syscall"

	"github.com/spf13/cobra"

	"relayproof/internal/report/table"
	"relayproof/verify"
)

const (
	exitFailed      = 1
	exitBadInput    = 2
	exitInterrupted = 130
)

// errCheckFailed follows output that has already said what failed.
var errCheckFailed = errors.New("a check failed")

// writing is held while files are replaced, so that Ctrl-C cannot end the program halfway.
var writing sync.Mutex

func main() {
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		relaxCollector()
	}
	interrupted, done := make(chan os.Signal, 1), make(chan error, 1)
	signal.Notify(interrupted, os.Interrupt, syscall.SIGTERM)
	go func() { done <- newRoot().ExecuteContext(context.Background()) }()
	select {
	case err := <-done:
		os.Exit(exitCode(err))
	case <-interrupted:
		writing.Lock()
		fmt.Fprintln(os.Stderr, "\nverify: interrupted")
		os.Exit(exitInterrupted)
	}
}

// ballast is never touched, so it takes no real memory.
var ballast []byte

// relaxCollector makes collections rare while the heap is small, since big
// numbers make much short-lived garbage. The limit keeps a large chain under 2 GB.
func relaxCollector() {
	ballast = make([]byte, 24<<20)
	debug.SetGCPercent(200)
	debug.SetMemoryLimit(int64(cap(ballast)) + 1500<<20)
}

func exitCode(err error) int {
	switch {
	case err == nil:
		return 0
	case errors.Is(err, errCheckFailed):
		return exitFailed
	}
	fmt.Fprintln(os.Stderr, "verify:", table.Printable(err.Error()))
	if errors.Is(err, verify.ErrDisagreement) {
		return exitFailed
	}
	return exitBadInput
}

const version = "0.1.0"

// commit is set by the release script; other builds take it from Go's own stamp.
var commit string

func buildCommit() string {
	info, stamped := debug.ReadBuildInfo()
	if commit != "" || !stamped {
		return commit
	}
	revision := "unknown"
	for _, setting := range info.Settings {
		if setting.Key == "vcs.revision" {
			revision = setting.Value
		} else if setting.Key == "vcs.modified" && setting.Value == "true" {
			revision += "-modified"
		}
	}
	return revision
}

func newRoot() *cobra.Command {
	root := newCheck()
	root.Use, root.Short = "verify", "Check a paper on opportunistic relaying against its exact Markov chain"
	root.Long = `verify checks arXiv:1206.0643, a queueing analysis of opportunistic relaying in wireless
line networks, and solves the networks that it studies. With no command it runs "check".

Exit codes: 0 done, 1 a check failed, 2 bad input.`
	root.Example = `  verify                       a verdict on each of the paper's claims
  verify approx                how far off its approximation of C is
  verify solve --lambda 0.25   one network, with certified digits
  verify report --out report   a page with figures, to attach to a review`
	root.Args, root.SuggestionsMinimumDistance = nil, 2
	root.Version = fmt.Sprintf("%s (commit %s, %s)", version, buildCommit(), runtime.Version())
	root.SilenceErrors, root.SilenceUsage = true, true
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w; see %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(newCheck(), newApprox(), newSolve(), newSimulate(), newPlace(), newAssumptions(),
		newProve(), newFormulas(), newReport(), newExport(), newChain())
	return root
}
