package verify

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

// likeness is a claim that pairs of delay curves look alike.
type likeness struct {
	Finding
	// shortfalls say up to which load each pair that is not alike throughout is so.
	shortfalls []string
	anyHolds   bool
}

func newLikeness(pairs, headline string) *likeness {
	l := &likeness{Finding: Finding{Verdict: Supported, Headline: headline}}
	l.addRow(pairs, "throughput", "worst delay at equal λ", "alike in delay", "in delay or λ")
	return l
}

// add judges one pair, given the excess of the first's saturation throughput over the reference's.
func (l *likeness) add(c curve, throughput decimal.Value) error {
	verdicts, err := c.onAPlot()
	if err != nil {
		return err
	}
	c.recordIn(&l.Finding)
	l.weigh(within(throughput, -alike, alike))
	l.weigh(verdicts...)
	l.addRow(c.name, lab.Percent(throughput), c.largest(), c.holdsTo(c.atEqualRate(alike)), c.holdsTo(verdicts))
	l.anyHolds = l.anyHolds || verdicts[0] == Supported
	if slices.Contains(verdicts, NotReproduced) {
		l.shortfalls = append(l.shortfalls, fmt.Sprintf("up to load %s for %s", c.holdsTo(verdicts), c.name))
	}
	return nil
}

// finding takes a sentence that says what is compared.
func (l *likeness) finding(compared string) Finding {
	l.Evidence = fmt.Sprintf("%s Tolerance: %.0f %% in the saturation throughput, and at each load in delay or in λ. "+
		"The last two columns give the load up to which the curves are alike.",
		compared, 100*alike)
	if l.anyHolds {
		l.Scope = strings.Join(l.shortfalls, ", ")
	}
	return l.Finding
}

// liken adds a setting's network and reference to a claim, at the loads of the paced one's saturation throughput.
func (t *trial) liken(ctx context.Context, l *likeness, s setting, n, reference, paced network.Network) error {
	saturation, err := t.SaturationThroughput(ctx, paced)
	if err != nil {
		return err
	}
	c, err := compareDelays(s.String(), loads, saturation.Float, t.delayOf(ctx, n), t.delayOf(ctx, reference))
	if err != nil {
		return err
	}
	throughput, err := t.lead(ctx, n, reference)
	if err != nil {
		return err
	}
	return l.add(c, throughput)
}
