package bench

import (
	"fmt"
	"math/big"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/slot"
)

// spelled is arithmetic that only writes its steps down, for a peer to read.
type spelled struct{}

func (spelled) FromInt(n int64) string    { return fmt.Sprint(n) }
func (spelled) FromRat(r *big.Rat) string { return r.RatString() }
func (spelled) Add(a, b string) string    { return "(" + a + "+" + b + ")" }
func (spelled) Sub(a, b string) string    { return "(" + a + "-" + b + ")" }
func (spelled) Mul(a, b string) string    { return a + "*" + b }
func (spelled) Quo(a, b string) string    { return a + "/(" + b + ")" }
func (spelled) Precision() uint           { return 0 }

func (spelled) Sign(a string) arith.Sign {
	if a == "0" {
		return arith.Zero
	}
	return arith.Unknown
}

// spelledChain is a finite chain with a reward for each state.
type spelledChain struct {
	symbols []string
	rows    [][]markov.Transition[string]
	rewards []string
}

// The source is always busy here, so the mean of "sent" is the saturation throughput.
var saturating = strings.NewReplacer(
	"source=unbounded(), ", "", "[source]", "[1]",
	"return queue[0] + coin(lam), queue[1:N]", "record(sent=1 - queue[0])\n    return queue[1:N]")

func loadExample(file string, hops int64, edit func(string) string) *slot.Model {
	source := edit(string(testkit.Must(os.ReadFile("../examples/" + file))))
	return testkit.Must(slot.Load([]byte(source), map[string]*big.Rat{"N": big.NewRat(hops, 1)}))
}

func spell(b *testing.B, m *slot.Model, mean string, symbols ...string) spelledChain {
	names := map[string]string{}
	for _, symbol := range symbols {
		names[symbol] = symbol
	}
	chain := testkit.Must(slot.NewChain(b.Context(), spelled{}, m, names))
	return spelledChain{symbols, chain.Blocks.Head, chain.Rewards[slices.Index(chain.Means, mean)]}
}

func (c spelledChain) secondsInPRISM(b *testing.B, prism string) float64 {
	var model, rewards strings.Builder
	model.WriteString("dtmc\n")
	for _, symbol := range c.symbols {
		fmt.Fprintf(&model, "const double %s;\n", symbol)
	}
	fmt.Fprintf(&model, "module chain\n  s : [0..%d] init 0;\n", len(c.rows)-1)
	for state, row := range c.rows {
		steps := arith.Map(row, func(t markov.Transition[string]) string {
			return fmt.Sprintf("%s : (s'=%d)", t.Probability, t.To)
		})
		fmt.Fprintf(&model, "  [] s=%d -> %s;\n", state, strings.Join(steps, " + "))
		fmt.Fprintf(&rewards, "  s=%d : %s;\n", state, c.rewards[state])
	}
	fmt.Fprintf(&model, "endmodule\nrewards\n%sendrewards\n", &rewards)
	path := filepath.Join(b.TempDir(), "chain.pm")
	testkit.Must(0, os.WriteFile(path, []byte(model.String()), 0o666))
	out := output(b, "", prism, path, "-javamaxmem", "8g", "-param", strings.Join(c.symbols, ","), "-pf", "R=? [ S ]")
	return number(b, `Time for model checking: (\S+)`, out)
}

// inFLINT returns the seconds and the terms below the bar, or false if FLINT is not installed.
func (c spelledChain) inFLINT(b *testing.B) (seconds, below float64, isInstalled bool) {
	program := filepath.Join(b.TempDir(), "mean")
	if exec.CommandContext(b.Context(), "cc", "-O2", "-o", program, "testdata/mean_flint.c", "-lflint", "-lgmp").
		Run() !=
		nil {
		return 0, 0, false
	}
	n := len(c.rows)
	lines := slices.Concat([]string{fmt.Sprint(len(c.symbols))}, c.symbols, []string{fmt.Sprint(n)})
	for k := range n {
		state := (k + 1) % n
		entries := slices.Repeat([]string{"0"}, n)
		entries[state] = "1"
		for _, t := range c.rows[state] {
			entries[t.To] += "-" + t.Probability
		}
		lines = slices.Concat(lines, entries[1:], []string{"1", c.rewards[state]})
	}
	out := output(b, strings.Join(lines, "\n")+"\n", program)
	return number(b, `seconds (\S+)`, out), number(b, `below (\d+)`, out), true
}

// Our times include finding the states, checking the formula at a point, and writing it out.
func BenchmarkFormulas(b *testing.B) {
	asItIs := func(source string) string { return source }
	prism := os.Getenv("PRISM")
	b.Run("tasep-5", func(b *testing.B) {
		m := loadExample("tasep.slot", 5, asItIs)
		ours := timed(b, func() { testkit.Must(m.Derive(b.Context(), "throughput")) })
		if prism != "" {
			b.ReportMetric(spell(b, m, "throughput", "p").secondsInPRISM(b, prism)/ours, "speedup-prism")
		}
	})
	b.Run("four-hops", func(b *testing.B) {
		m := loadExample("s-opp.slot", 4, asItIs)
		var d slot.Derivation
		ours := timed(b, func() { d = testkit.Must(m.Derive(b.Context(), slot.Drift)) })
		chain := spell(b, loadExample("s-opp.slot", 4, saturating.Replace), "sent", "p10", "p20", "p11", "p12", "p21")
		if seconds, below, isInstalled := chain.inFLINT(b); isInstalled {
			if int(below) != d.Formulas[0].Below {
				b.Errorf("FLINT has %v terms below the bar, and we %d", below, d.Formulas[0].Below)
			}
			b.ReportMetric(ours/seconds, "cost-over-flint")
		}
		if prism != "" {
			b.ReportMetric(chain.secondsInPRISM(b, prism)/ours, "speedup-prism")
		}
	})
}
