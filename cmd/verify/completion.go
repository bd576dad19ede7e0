package main

// What the shell offers after Tab.

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"relayproof/verify"
)

// flagWords are the values of each flag that takes a word.
var flagWords = map[string][]string{
	"format":   {"table", "json", "csv", "markdown", "latex"},
	"method":   {"auto", "exact", "certified", "float64"},
	"protocol": {"s-opp", "opp", "mh"},
	"arrivals": {"bernoulli", "poisson", "geometric", "batch:"},
	"to":       {"prism", "tra", "drn", "mtx"},
}

func addCompletions(root *cobra.Command) {
	subcommand(root, "check").ValidArgsFunction = completeClaims
	addFlagCompletions(root)
	refuseUnknownShells(root)
}

// refuseUnknownShells makes "completion nosuch" bad input. Cobra checks no arguments of a command that cannot run.
func refuseUnknownShells(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	completion := subcommand(root, "completion")
	completion.Args = cobra.ArbitraryArgs
	completion.RunE = func(cmd *cobra.Command, arguments []string) error {
		if len(arguments) > 0 {
			return fmt.Errorf("there is no completion for %.40q; give bash, zsh, fish or powershell", arguments[0])
		}
		return cmd.Help()
	}
}

func addFlagCompletions(cmd *cobra.Command) {
	for name := range flagWords {
		// This fails only where the command has no such flag.
		_ = cmd.RegisterFlagCompletionFunc(name, completeWord(name))
	}
	for _, child := range cmd.Commands() {
		addFlagCompletions(child)
	}
}

func completeWord(flag string) cobra.CompletionFunc {
	return func(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
		earlier := ""
		if flag == "protocol" { // the last of a list
			earlier = typed[:strings.LastIndex(typed, ",")+1]
		}
		for _, word := range flagWords[flag] {
			if strings.HasPrefix(earlier+word, typed) && !slices.Contains(strings.Split(earlier, ","), word) {
				offers = append(offers, earlier+word)
			}
		}
		if len(offers) == 1 && strings.HasSuffix(offers[0], ":") { // a number is still to come
			return offers, cobra.ShellCompDirectiveNoFileComp | cobra.ShellCompDirectiveNoSpace
		}
		return offers, cobra.ShellCompDirectiveNoFileComp
	}
}

// completeClaims offers the groups and ids that are not yet on the line.
func completeClaims(_ *cobra.Command, given []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
	claims, err := verify.Claims()
	if err != nil {
		return nil, cobra.ShellCompDirectiveError
	}
	offer := func(name, description string) {
		if strings.HasPrefix(name, typed) && !slices.Contains(given, name) {
			offers = append(offers, cobra.CompletionWithDesc(name, description))
		}
	}
	for i, claim := range claims {
		if i == 0 || claim.Group != claims[i-1].Group {
			offer(string(claim.Group), "every claim of this group")
		}
		offer(claim.ID, claim.Statement)
	}
	return offers, cobra.ShellCompDirectiveNoFileComp
}
