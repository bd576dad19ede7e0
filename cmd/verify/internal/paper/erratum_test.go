package paper

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/latextest"
	"relayproof/verify"
)

func runErratum(t *testing.T, findings []verify.Finding, format string) (string, error) {
	var out bytes.Buffer
	cmd := newErratum(func(context.Context, []verify.Claim) ([]verify.Finding, error) { return findings, nil })
	cmd.SetArgs([]string{"--format", format})
	cmd.SetOut(&out)
	cmd.SetErr(io.Discard)
	cmd.SilenceUsage = true
	err := cmd.ExecuteContext(t.Context())
	return out.String(), err
}

func TestTheVerdictsDecideWhatTheErratumCorrects(t *testing.T) {
	ours := madeUp(verify.NotReproduced, "two-hop-simulation")
	ours[0].Disagreement = true
	findings := slices.Concat(
		madeUp(verify.NotReproduced, "relay-position"), madeUp(verify.Refuted, "gain-5-db"),
		madeUp(verify.Supported, "mh-spacing"), madeUp(verify.Undecided, "s-opp-best"), ours)
	findings[1].Amendment = "It is 12 %."
	text, err := runErratum(t, findings, "table")
	if !errors.Is(err, cli.ErrCheckFailed) {
		t.Errorf("a disagreement gave %v", err)
	}
	for _, absent := range []string{"mh-spacing", "s-opp-best", "two-hop-simulation"} {
		if strings.Contains(text, absent) {
			t.Errorf("%s is in\n%s", absent, text)
		}
	}
	inOrder := []string{"To correct", "gain-5-db", "It is 12 %.", "Questions", "relay-position", "Editorial", "(27)"}
	for _, next := range inOrder {
		var isFound bool
		if _, text, isFound = strings.Cut(text, next); !isFound {
			t.Fatalf("%q is missing or out of order", next)
		}
	}
	rows, _ := runErratum(t, findings[1:2], "csv")
	if !strings.HasPrefix(rows, "id,where,says,should_say,command,kind\ngain-5-db,Figs. 3-4,") {
		t.Errorf("got\n%s", rows)
	}
}

func TestErratumIsOnePageAndFitsInADocument(t *testing.T) {
	source, err := runErratum(t, paperFindings(t), "latex")
	trouble, text := latextest.Compile(t, source)
	if err != nil || trouble != nil || strings.Count(text, "\f") != 1 || !strings.Contains(text, "--gamma-db") {
		t.Errorf("got %v and %q, with\n%s", err, trouble, text)
	}
	if trouble, text = latextest.Typeset(
		t,
		10,
		source+"The end.\n",
	); trouble != nil ||
		!strings.Contains(text, "The end.") {
		t.Errorf("inside a document, got %q, with\n%s", trouble, text)
	}
}
