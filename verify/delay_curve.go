package verify

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
)

// loads are where curves of delay are compared, as shares of a saturation throughput.
var loads = []float64{0.1, 0.3, 0.5, 0.7, 0.8, 0.9}

// curve is how far one delay lies from another at each of the loads.
type curve struct {
	name   string
	loads  []float64
	errors []decimal.Value
	// The loads are shares of saturation, and the errors are delay/reference - 1.
	saturation       float64
	delay, reference delayFunc
}

// delayFunc measures a delay at an arrival rate.
type delayFunc func(lambda float64) (decimal.Value, error)

func (t *trial) delayOf(ctx context.Context, n network.Network) delayFunc {
	return func(lambda float64) (decimal.Value, error) { return t.Delay(ctx, n, lambda) }
}

// compareDelays measures delay/reference - 1 at the loads of a saturation throughput.
func compareDelays(name string, loads []float64, saturation float64, delay, reference delayFunc) (curve, error) {
	c := curve{name: name, loads: loads, saturation: saturation, delay: delay, reference: reference}
	for _, load := range loads {
		a, err := delay(load * saturation)
		if err != nil {
			return c, err
		}
		b, err := reference(load * saturation)
		if err != nil {
			return c, err
		}
		c.errors = append(c.errors, lab.Excess(a, b))
	}
	return c, nil
}

// largest describes the error that is greatest in size.
func (c curve) largest() string {
	worst := 0
	for i, e := range c.errors {
		if math.Abs(e.Float) > math.Abs(c.errors[worst].Float) {
			worst = i
		}
	}
	return fmt.Sprintf("%s at load %v", lab.Percent(c.errors[worst]), c.loads[worst])
}

func (c curve) recordIn(f *Finding) {
	for i, e := range c.errors {
		f.record(fmt.Sprintf("%s, load %v", c.name, c.loads[i]), e)
	}
}

// atEqualRate judges the error at each load.
func (c curve) atEqualRate(tolerance float64) []Verdict {
	return arith.Map(c.errors, func(e decimal.Value) Verdict { return within(e, -tolerance, tolerance) })
}

// onAPlot judges at each load whether the point of each curve is near the other curve, in delay or in λ.
func (c curve) onAPlot() ([]Verdict, error) {
	var verdicts []Verdict
	for i, e := range c.errors {
		// The range makes each delay near the other.
		inDelay := within(e, 1/(1+alike)-1, alike)
		if inDelay == Supported {
			verdicts = append(verdicts, Supported)
			continue
		}
		higher, lower := c.delay, c.reference
		if e.Float < 0 {
			higher, lower = lower, higher
		}
		inRate, err := nearInRate(higher, lower, c.loads[i]*c.saturation)
		if err != nil {
			return nil, err
		}
		verdicts = append(verdicts, either(inDelay, inRate))
	}
	return verdicts, nil
}

// nearInRate asks that each curve reach the other's delay at λ, at a rate near λ. Delays are continuous in λ, so
// it is enough that the lower curve has passed it a little later, and the higher is short of it a little sooner.
func nearInRate(higher, lower delayFunc, lambda float64) (Verdict, error) {
	high, errHigh := higher(lambda)
	low, errLow := lower(lambda)
	later, errLater := lower(lambda * (1 + alike))
	sooner, errSooner := higher(lambda * (1 - alike))
	passes := within(minus(later, 1, high), 0, math.Inf(1))
	isShort := within(minus(sooner, 1, low), math.Inf(-1), 0)
	return both(passes, isShort), errors.Join(errHigh, errLow, errLater, errSooner)
}

// holdsTo names the load up to which every verdict is in favour.
func (c curve) holdsTo(verdicts []Verdict) string {
	last := "none"
	for i, v := range verdicts {
		if v != Supported {
			break
		}
		last = fmt.Sprint(c.loads[i])
	}
	return last
}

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
func (t *trial) liken(ctx context.Context, l *likeness, s lab.Setting, n, reference, paced network.Network) error {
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
