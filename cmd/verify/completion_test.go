package main

import (
	"bytes"
	"slices"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/chainfile/export"
	"relayproof/internal/testkit"
)

// offers is what the shell is given for a line, without the descriptions.
func offers(line string) (words []string) {
	var out bytes.Buffer
	root := newRoot()
	root.SetArgs(strings.Split("__completeNoDesc "+line, " "))
	root.SetOut(&out)
	root.SetErr(new(bytes.Buffer))
	testkit.Must(0, root.Execute())
	words = strings.Fields(out.String())
	return words[:len(words)-1] // the last is cobra's directive
}

func TestCompletion(t *testing.T) {
	for line, want := range map[string]string{
		"--format ":                   "table json csv markdown latex",
		"model solve --method c":      "certified",
		"solve --protocol ":           "s-opp opp mh",
		"solve --protocol opp,":       "opp,s-opp opp,mh",
		"simulate --arrivals b":       "bernoulli batch:",
		"model export --to ":          "prism tra drn mtx",
		"check eq14":                  "eq14",
		"check eq14 eq14":             "",
		"check formulas eq5 extensio": "extensions",
	} {
		if got := offers(line); !slices.Equal(got, strings.Fields(want)) {
			t.Errorf("%q offers %q, want %q", line, got, want)
		}
	}
}

func TestOfferedWordsAreAccepted(t *testing.T) {
	for _, flag := range []string{"format", "method", "protocol", "arrivals"} {
		for _, word := range flagWords[flag] {
			link := "--p10=1/2"
			if flag == "protocol" {
				link = "--alpha=3"
			}
			root := newRoot()
			root.SetArgs(
				[]string{"solve", "--hops=1", "--lambda=0.1", link, "--" + flag, strings.ReplaceAll(word, ":", ":2")},
			)
			root.SetOut(new(bytes.Buffer))
			root.SetErr(new(bytes.Buffer))
			if err := root.Execute(); err != nil {
				t.Errorf("--%s %s: %v", flag, word, err)
			}
		}
	}
	for _, word := range flagWords["to"] {
		if _, err := export.Writer(export.Target(word)); err != nil {
			t.Error(err)
		}
	}
}
