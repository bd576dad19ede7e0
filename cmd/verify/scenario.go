package main

// From the flags to the cases of a sweep, and back to text.

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov"
	"relayproof/network"
)

// scenario is what one row answers for.
type scenario struct {
	net     network.Network
	traffic network.Traffic
	// key is the row's first fields: the SNR and the load, where they apply.
	key table.Row
	at  coordinates
}

func exactNumber(r *big.Rat) decimal.Number {
	return decimal.Number{Text: arith.FormatRat(r), Float: arith.Float64{}.FromRat(r)}
}

func exactCell(r *big.Rat) table.Cell { return table.Number(exactNumber(r)) }

// plan returns the cases, and how to answer them.
func (f *networkFlags) plan(o *output) ([]scenario, decimal.Request, error) {
	cases, err := f.cases(o)
	if err != nil {
		return nil, decimal.Request{}, err
	}
	request, err := o.request(len(cases))
	return cases, request, err
}

// cases returns those of a sweep, and notes what a reader of its rows might not expect.
func (f *networkFlags) cases(o *output) ([]scenario, error) {
	cases, err := f.scenarios()
	if err != nil {
		return nil, err
	}
	if f.longestSkipped > 0 {
		o.note("mh's spacing is at most the hops, so lines of up to %d hops leave out the larger spacings",
			f.longestSkipped)
	}
	if cases[0].compares() && cases[0].traffic.Load != nil {
		o.note("a load is a share of each network's own saturation throughput; " +
			"to compare them at equal arrival rates, give --lambda")
	}
	return cases, nil
}

// scenarios returns a valid case for each network and traffic.
func (f *networkFlags) scenarios() ([]scenario, error) {
	grid, err := f.networks()
	if err != nil {
		return nil, err
	}
	gammas := f.list("gamma-db")
	grid = cross(f, grid, gammas, func(n *network.Network, gamma *big.Rat) { n.Channel.GammaDB = gamma })
	takesTraffic := f.set.Lookup("lambda") != nil
	traffics := []network.Traffic{{}}
	if takesTraffic {
		traffics = f.traffics()
	}
	if !f.hasRoom(len(grid) * len(traffics)) {
		return nil, f.err
	}
	var cases []scenario
	varied := f.varied()
	for _, n := range grid {
		s := scenario{net: n, at: locate(n, varied)}
		if err := n.Validate(); err != nil {
			return nil, err
		}
		if len(gammas) > 1 || !takesTraffic {
			s.key = s.key.With("gamma_db", exactCell(n.Channel.GammaDB))
		}
		for _, traffic := range traffics {
			cases = append(cases, s.under(traffic))
		}
	}
	return cases, nil
}

func (s scenario) under(traffic network.Traffic) scenario {
	s.traffic = traffic
	if traffic.Load != nil {
		s.key = s.key.With("load", exactCell(traffic.Load))
	}
	return s
}

func (f *networkFlags) traffics() []network.Traffic {
	loads := f.list("load")
	if f.set.Changed("lambda") {
		if f.set.Changed("load") {
			f.fail("lambda", errors.New("it conflicts with --load; give one of them"))
		}
		return f.validTraffics("lambda", f.list("lambda"), atRate)
	}
	if !f.set.Changed("load") {
		loads = f.parsedList("load", usualLoads)
	}
	return f.validTraffics("load", loads, atLoad)
}

func atRate(lambda *big.Rat) network.Traffic { return network.Traffic{Lambda: lambda} }
func atLoad(load *big.Rat) network.Traffic   { return network.Traffic{Load: load} }

// validTraffics blames the named flag for a value that is out of range.
func (f *networkFlags) validTraffics(
	name string,
	values []*big.Rat,
	at func(*big.Rat) network.Traffic,
) []network.Traffic {
	traffics, arrivals := arith.Map(values, at), f.arrivals()
	for i := range traffics {
		traffics[i].Arrivals = arrivals
		f.fail(name, traffics[i].Validate())
	}
	return traffics
}

func (f *networkFlags) hasTraffic() bool { return f.firstGiven("lambda", "load") != "" }

// single returns the only case, for a command that cannot sweep.
func (f *networkFlags) single(needsTraffic bool) (scenario, error) {
	for _, name := range sweptFlags() {
		if f.hasSeveral(name) {
			return scenario{}, fmt.Errorf("this command takes one network; give --%s one value in place of %.40q",
				name, f.text(name))
		}
	}
	cases, err := f.scenarios()
	switch {
	case err != nil:
		return scenario{}, err
	case needsTraffic && !f.hasTraffic():
		return scenario{}, errors.New("the arrival rate is missing; give one --lambda or one --load")
	}
	return cases[0], nil
}

// hasSeveral is false for a range that holds only its start.
func (f *networkFlags) hasSeveral(name string) bool {
	values, err := parseList(f.text(name))
	return f.isList(name) && (err != nil || len(values) > 1)
}

// inputs lists the flags that apply, as typed or by default.
func (f *networkFlags) inputs() (inputs table.Row) {
	hasLinks := f.firstGiven(linkFlags...) != ""
	f.set.VisitAll(func(flag *pflag.Flag) {
		value := f.text(flag.Name)
		if value == "" || hasLinks && slices.Contains(channelFlags, flag.Name) {
			return
		}
		inputs = inputs.With(keyOf(flag.Name), inputCell(flag, value))
	})
	return inputs
}

// inputCell keeps a value as typed, unless it is a switch, or a count that has no word for "no limit".
func inputCell(flag *pflag.Flag, value string) table.Cell {
	if isSwitch(flag) {
		return table.Bool(value == "true")
	}
	if flag.Name == "hops" || flag.Name == "spacing" {
		if count, err := strconv.Atoi(value); err == nil {
			return table.Count(count)
		}
	}
	return table.Text(value)
}

func isSwitch(flag *pflag.Flag) bool { return flag.Value.Type() == "bool" }

// arguments returns the flags that were given, as words of a command line.
func (f *networkFlags) arguments() (words []string) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		switch {
		case isSwitch(flag) && f.isOn(flag.Name):
			words = append(words, "--"+flag.Name)
		case !isSwitch(flag) && flag.Changed:
			words = append(words, "--"+flag.Name, strings.ReplaceAll(f.text(flag.Name), " ", ""))
		}
	})
	return words
}

// command returns the named command with the flags that were given.
func (f *networkFlags) command(name string) string {
	return strings.Join(append([]string{"verify", name}, f.arguments()...), " ")
}

// explain adds the remedy to an error of the chain's.
func (f *networkFlags) explain(err error) error {
	tooLarge, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	switch {
	case isTooLarge && strings.Contains(tooLarge.Unit, "method"):
		return fmt.Errorf("%w; leave the method at auto", err)
	case isTooLarge:
		return fmt.Errorf("%w; use: %s", err, f.command("simulate"))
	case errors.Is(err, arith.ErrIrrational) && f.arrivals().Law == network.Poisson:
		return fmt.Errorf("%w. Use --digits for certified digits. With poisson arrivals, fractions need "+
			"link probabilities, at most two hops and an infinite source", err)
	case errors.Is(err, arith.ErrIrrational) && f.arrivals().Law != network.Bernoulli:
		return fmt.Errorf("%w. Use --digits for certified digits. Fractions need --p10, --p20 and --p11, "+
			"and with three hops a finite --source-buffer", err)
	case errors.Is(err, arith.ErrIrrational):
		return fmt.Errorf("%w. Use --digits for certified digits. Fractions need --p10, --p20 and --p11, "+
			"and with three hops a finite --source-buffer; without one, approx --exact gives C's polynomial", err)
	}
	return err
}
