package reports

import (
	"bytes"
	"context"
	"errors"
	"io"
	"path/filepath"
	"strings"
	"testing"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/latextest"
	"relayproof/cmd/verify/internal/report"
	"relayproof/internal/testkit"
	"relayproof/pgf"
	"relayproof/verify"
)

// The whole report is tested in internal/report. The command is tested here, on a report of one claim.
func TestReportIsWrittenAndCompared(t *testing.T) {
	findings := testkit.Must(verify.Check(t.Context(), pgf.Sheet(), testkit.Must(verify.Claims("c-exact"))))
	compute := func(ctx context.Context) (*report.Report, error) {
		return &report.Report{Findings: findings}, ctx.Err()
	}
	expect := func(wantErr error, wantText string, arguments ...string) string {
		t.Helper()
		var out bytes.Buffer
		cmd := newReport(compute)
		cmd.SetArgs(arguments)
		cmd.SetOut(&out)
		cmd.SetErr(io.Discard)
		cmd.SilenceUsage = true
		if err := cmd.ExecuteContext(
			t.Context(),
		); !errors.Is(err, wantErr) ||
			!strings.Contains(out.String(), wantText) {
			t.Errorf("%q gave %v and\n%s\nwant %v and %q", arguments, err, &out, wantErr, wantText)
		}
		return out.String()
	}
	dir := filepath.Join(t.TempDir(), "report")
	expect(nil, "index.html", "--out", dir)
	expect(nil, "found 0 differences", "--against", dir)

	written := expect(nil, "page", "--out", filepath.Join(t.TempDir(), "a_b%"), "--format", "latex")
	same := expect(nil, "found 0 differences", "--against", dir, "--format", "latex")

	findings[0].Verdict = verify.Refuted
	expect(cli.ErrCheckFailed, "c-exact", "--against", dir)
	differing := expect(cli.ErrCheckFailed, "c-exact", "--against", dir, "--format", "latex")

	trouble, text := latextest.Typeset(t, 10, strings.Join([]string{written, same, differing}, "\n"))
	for _, want := range []string{"page", "found 0 differences", "claims.csv", "refuted"} {
		if trouble != nil || !strings.Contains(text, want) {
			t.Errorf("LaTeX reports %q, and %q is to be in\n%s", trouble, want, text)
		}
	}
	// Where the long path breaks depends on the temporary folder's name.
	if !strings.Contains(strings.ReplaceAll(text, "\n", ""), "index.html") {
		t.Errorf("the page's path is not in\n%s", text)
	}
}
