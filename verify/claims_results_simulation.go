package verify

// The claims that set a formula beside the simulator.

import (
	"context"
	"fmt"
	"math"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/sim"
)

func checkLinks(context.Context, *trial) (Finding, error) {
	var a agreement
	uneven := network.Paper(3)
	uneven.Channel.Positions = []*big.Rat{big.NewRat(1, 4), big.NewRat(3, 5)}
	lines := []struct {
		name string
		net  network.Network
	}{{"even", network.Paper(3)}, {"uneven", uneven}}
	for i, l := range lines {
		drawn, err := sim.Links(l.net, sim.Options{Slots: checkSlots / 2, Seed: lab.Seed + uint64(i)})
		if err != nil {
			return Finding{}, err
		}
		exact, err := pgf.SymbolsOf(arith.Float64{}, l.net)
		if err != nil {
			return Finding{}, err
		}
		simulated := pgf.LinkSymbols(drawn)
		for _, name := range []string{"p10_1", "p10_2", "p10_3", "p20_1", "p20_2", "p11"} {
			a.add(name+", "+l.name, exact[name], lab.SimulatedValue(simulated[name]))
		}
	}
	return a.finding("link probabilities, from drawn fades on an even and an uneven line"), nil
}

func checkTwoHopSimulation(ctx context.Context, t *trial) (Finding, error) {
	var a agreement
	saturation, err := formula(network.Paper(2), "tau2", 0)
	if err != nil {
		return Finding{}, err
	}
	for _, load := range loads {
		_, lambda := lab.Rate(load * saturation)
		exact, err := formula(network.Paper(2), "D2", lambda)
		if err != nil {
			return Finding{}, err
		}
		simulated, err := t.SimulatedDelay(ctx, lab.Setting{Hops: 2, GammaDB: 8}.Smart(), lambda)
		if err != nil {
			return Finding{}, err
		}
		a.add(fmt.Sprint("load ", load), exact, simulated)
	}
	return a.finding("delays at loads up to 0.9"), nil
}

// agreement collects how far simulated values lie from exact ones.
type agreement struct {
	values []NamedValue
	worst  float64
	where  string
}

func (a *agreement) add(name string, exact float64, simulated decimal.Value) {
	a.values = append(a.values, NamedValue{name, simulated})
	distance := math.Abs(simulated.Float-exact) / simulated.Error
	if !(distance <= a.worst) { // a NaN counts as farthest
		a.worst = distance
		a.where = name
	}
}

func (a *agreement) finding(what string) Finding {
	evidence := fmt.Sprintf("Of %d simulated %s, the farthest is %.1f standard errors off (%s). Tolerance: %d.",
		len(a.values), what, a.worst, a.where, lab.MaxStandardErrors)
	if a.worst <= lab.MaxStandardErrors {
		return Finding{Verdict: Supported, Values: a.values, Evidence: evidence}
	}
	return Finding{Verdict: NotReproduced, Values: a.values, Evidence: evidence, Disagreement: true}
}
