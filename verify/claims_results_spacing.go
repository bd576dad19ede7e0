package verify

// The claim that d = 1 is MH's best spacing.

import (
	"context"
	"fmt"
	"math"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
)

// spacingContest is how d = 1 fares against the other spacings in one setting, from light load to saturation.
type spacingContest struct {
	lab.Setting
	// bestTo is the rate of the grid up to which d = 1 has the lowest delay.
	bestTo     float64
	saturation decimal.Value
	// inDelay is the winner at the next rate. It is zero if the grid ends at bestTo.
	inDelay challenger
	// inThroughput is the other spacing that carries most at saturation.
	inThroughput challenger
}

// challenger is a spacing above 1. Its excess is its value over that of d = 1, minus 1.
type challenger struct {
	spacing int
	excess  decimal.Value
}

// verdict goes to the end of the range: above its saturation throughput d = 1 cannot carry the traffic,
// so a spacing that saturates later is the better one there, whatever the grid showed.
func (c spacingContest) verdict() Verdict {
	verdict := within(c.inThroughput.excess, math.Inf(-1), 0)
	if c.inDelay.spacing == 0 {
		return verdict
	}
	return both(verdict, within(c.inDelay.excess, 0, math.Inf(1)))
}

func checkSpacing(ctx context.Context, t *trial) (Finding, error) {
	var contests []spacingContest
	for _, s := range longLines {
		c, err := t.contestSpacings(ctx, s)
		if err != nil {
			return Finding{}, err
		}
		contests = append(contests, c)
	}
	return judgeSpacings(contests), nil
}

func judgeSpacings(contests []spacingContest) Finding {
	f := Finding{
		Verdict: Supported,
		Evidence: "The grid has a third and two thirds of the saturation throughput of d = 1, and then the last five " +
			"multiples of 0.005 below it. The percentages are relative to d = 1. A rival that saturates later " +
			"wins at least where d = 1 can no longer carry the traffic. Tolerance: any lead beyond the error.",
	}
	f.addRow("line", "d = 1 best to", "delay a step later", "saturates at", "rival throughput")
	holdsTo, widest := 1.0, contests[0]
	var beatenHops []int
	for _, c := range contests {
		f.weigh(c.verdict())
		next := "d = 1 is saturated"
		if c.inDelay.spacing != 0 {
			f.record(c.String(), c.inDelay.excess)
			next = c.inDelay.String()
		}
		f.record(c.String()+", saturated", c.inThroughput.excess)
		f.addRow(c.String(), fmt.Sprint("λ = ", c.bestTo), next, fmt.Sprintf("%.4f", c.saturation.Float),
			c.inThroughput.String())
		if c.verdict() != Supported {
			holdsTo = min(holdsTo, c.bestTo/c.saturation.Float)
		}
		if c.verdict() == NotReproduced {
			beatenHops = append(beatenHops, c.Hops)
		}
		if c.inThroughput.excess.Float > widest.inThroughput.excess.Float {
			widest = c
		}
	}
	if f.Verdict != NotReproduced {
		return f
	}
	f.Headline = hopsExcept(beatenHops, nil) + ", another spacing beats d = 1 near saturation"
	if holdsTo > 0 {
		f.Scope = fmt.Sprint("up to load ", math.Floor(100*holdsTo)/100)
	}
	spacings := fmt.Sprint("--protocol mh --spacing 1,", widest.inThroughput.spacing)
	f.Command = saturateCommand("simulate", widest.Setting, spacings)
	f.Amendment = fmt.Sprintf("For %v, d = %d carries %s more than d = 1 at saturation. "+
		"Do the figures stop short of the crossing?",
		widest.Setting, widest.inThroughput.spacing, share(widest.inThroughput.excess))
	return f
}

func (c challenger) String() string {
	return fmt.Sprintf("d = %d: %s", c.spacing, lab.Percent(c.excess))
}

// contestSpacings raises λ, in long strides and then along the grid, until d = 1 loses or saturates.
func (t *trial) contestSpacings(ctx context.Context, s lab.Setting) (c spacingContest, err error) {
	const grid = 200
	c.Setting = s
	if c.saturation, err = t.SaturationThroughput(ctx, s.MultiHop(1)); err != nil {
		return c, err
	}
	if c.inThroughput, err = t.strongestSpacing(ctx, s); err != nil {
		return c, err
	}
	top := int(c.saturation.Float * grid)
	for _, step := range []int{top / 3, 2 * top / 3, top - 4, top - 3, top - 2, top - 1, top} {
		lambda := float64(step) / grid
		spacing, best, err := t.BestSpacing(ctx, s.Hops, s.GammaDB, lambda)
		if err != nil {
			return c, err
		}
		if spacing != 1 {
			first, err := t.Delay(ctx, s.MultiHop(1), lambda)
			c.inDelay = challenger{spacing, lab.Excess(best, first)}
			return c, err
		}
		c.bestTo = lambda
	}
	return c, nil
}

func (t *trial) strongestSpacing(ctx context.Context, s lab.Setting) (best challenger, err error) {
	for spacing := 2; spacing <= s.Hops; spacing++ {
		lead, err := t.lead(ctx, s.MultiHop(spacing), s.MultiHop(1))
		if err != nil {
			return best, err
		}
		if best.spacing == 0 || lead.Float > best.excess.Float {
			best = challenger{spacing, lead}
		}
	}
	return best, nil
}
