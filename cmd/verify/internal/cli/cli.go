// Package cli holds what every family of commands shares: output, progress, files, and the reading of flags.
package cli

import (
	"errors"

	"github.com/spf13/cobra"
)

// ErrCheckFailed follows output that has already said what failed.
var ErrCheckFailed = errors.New("a check failed")

// OneArgument names what the argument is when it is missing.
func OneArgument(what string) cobra.PositionalArgs {
	return func(_ *cobra.Command, arguments []string) error {
		if len(arguments) != 1 {
			return errors.New("give one argument: " + what)
		}
		return nil
	}
}
