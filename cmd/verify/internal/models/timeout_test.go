package models

import (
	"context"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"relayproof/internal/testkit"
	"relayproof/slot"
)

func TestASweepKeepsTheCasesThatEndInTime(t *testing.T) {
	cmd := &cobra.Command{}
	cmd.SetContext(t.Context())
	f := newModelFlags(cmd)
	f.sets, f.limit.seconds = []string{"a=0.1,0.2"}, 0.01
	cases := testkit.Must(f.read("../../../../examples/geo-geo-1.slot"))
	all := testkit.Must(answerEach(f, cases, func(ctx context.Context, m *slot.Model) (bool, error) {
		// The case with the shorter queue ends at once, and the other never.
		result, _ := m.Solve(t.Context(), modelPrecision)
		if result.Values[0].Float < 0.3 {
			return true, nil
		}
		<-ctx.Done()
		return false, ctx.Err()
	}))
	done, late := inTime(f, all)
	if len(done) != 1 || !done[0].result || late == nil || !strings.Contains(late.Error(), "with 1 of 2 cases done") {
		t.Errorf("got %v, %v", done, late)
	}
}
