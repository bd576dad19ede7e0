package models

import (
	"context"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/internal/testkit"
	"relayproof/slot"
)

// watchedOutput closes seen at its first write.
type watchedOutput struct {
	strings.Builder
	seen chan struct{}
}

func (w *watchedOutput) Write(text []byte) (int, error) {
	if w.Len() == 0 {
		close(w.seen)
	}
	return w.Builder.Write(text)
}

// The last case waits until the first rows are out, and it alone has the output y.
func TestASlowSweepPrintsEachRowAsItIsReady(t *testing.T) {
	const source = "K = 1\ndef slot(k=0): return K\nif K == 3: y = 2 * mean('k')"
	for format, want := range map[table.Format]string{
		table.CSV:      "K,k,y\n1,2,\n2,2,\n3,2,2\n",
		table.Markdown: "| K | k | y |\n| --- | --- | --- |\n| 1 | 2 |  |\n| 2 | 2 |  |\n| 3 | 2 | 2 |\n\nThe end.\n",
		table.Plain:    "K        k      y\n1        2      -\n2        2      -\n3        2      2\n\nThe end.\n",
	} {
		t.Run(string(format), func(t *testing.T) {
			t.Parallel()
			cmd, out := &cobra.Command{}, &watchedOutput{seen: make(chan struct{})}
			cmd.SetOut(out)
			cmd.SetContext(t.Context())
			flags := newModelFlags(cmd)
			flags.sets, flags.source = []string{"K=1,2,3"}, []byte(source)
			s := sweep[int]{Output: &cli.Output{Cmd: cmd, Format: format}, flags: flags, digits: 2}
			s.blank.Closing = []string{"The end."}
			s.row = func(a answer[int], all columns) table.Row {
				row := flags.key(a.modelCase)
				for _, name := range all.names {
					row = row.With(name, valueOf(name, a.names, []table.Cell{table.Count(2), table.Count(2)}))
				}
				return row
			}
			answers := testkit.Must(s.answer(testkit.Must(flags.parseSettings()),
				func(_ context.Context, m *slot.Model) (int, error) {
					if len(m.Names()) == 2 {
						<-out.seen
					}
					return 0, nil
				}))
			if err := s.print(answers); err != nil || out.String() != want {
				t.Errorf("got %q, %v", out.String(), err)
			}
		})
	}
}
