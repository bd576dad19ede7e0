package main

import (
	"fmt"

	"github.com/spf13/cobra"
)

// refuseUnknownTopics makes "help nosuch" bad input, which cobra answers with success.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	subcommand(root, "help").Args = func(_ *cobra.Command, topic []string) error {
		found, rest, err := root.Find(topic)
		if err == nil && len(rest) > 0 && found.HasSubCommands() {
			return fmt.Errorf("unknown command %.40q for %q; see %[2]s --help", rest[0], found.CommandPath())
		}
		return err
	}
}

// subcommand returns one that the root is known to have.
func subcommand(root *cobra.Command, name string) *cobra.Command {
	found, _, err := root.Find([]string{name})
	if err != nil {
		panic(err)
	}
	return found
}
