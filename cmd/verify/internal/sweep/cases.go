package sweep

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
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/markov"
	"relayproof/network"
)

// Case is what one row answers for.
type Case struct {
	Net     network.Network
	Traffic network.Traffic
	// Key is the row's first fields: the SNR and the load, where they apply.
	Key table.Row
	At  coordinates
}

// Plan returns the cases, and how to answer them.
func (f *Flags) Plan(o *cli.Output) ([]Case, decimal.Request, error) {
	cases, err := f.Cases(o)
	if err != nil {
		return nil, decimal.Request{}, err
	}
	request, err := o.Request(len(cases))
	return cases, request, err
}

// Cases returns those of a sweep, and notes what a reader of its rows might not expect.
func (f *Flags) Cases(o *cli.Output) ([]Case, error) {
	cases, err := f.scenarios()
	if err != nil {
		return nil, err
	}
	if f.longestSkipped > 0 {
		o.Note("mh's spacing is at most the hops, so lines of up to %d hops leave out the larger spacings",
			f.longestSkipped)
	}
	if cases[0].compares() && cases[0].Traffic.Load != nil {
		o.Note("a load is a share of each network's own saturation throughput; " +
			"to compare them at equal arrival rates, give --lambda")
	}
	return cases, nil
}

// scenarios returns a valid case for each network and traffic.
func (f *Flags) scenarios() ([]Case, error) {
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
	var cases []Case
	varied := f.varied()
	for _, n := range grid {
		s := Case{Net: n, At: locate(n, varied)}
		if err := n.Validate(); err != nil {
			return nil, err
		}
		if len(gammas) > 1 || !takesTraffic {
			s.Key = s.Key.With("gamma_db", cli.ExactCell(n.Channel.GammaDB))
		}
		for _, traffic := range traffics {
			cases = append(cases, s.under(traffic))
		}
	}
	return cases, nil
}

func (s Case) under(traffic network.Traffic) Case {
	s.Traffic = traffic
	if traffic.Load != nil {
		s.Key = s.Key.With("load", cli.ExactCell(traffic.Load))
	}
	return s
}

func (f *Flags) traffics() []network.Traffic {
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
func (f *Flags) validTraffics(
	name string,
	values []*big.Rat,
	at func(*big.Rat) network.Traffic,
) []network.Traffic {
	traffics, arrivals := arith.Map(values, at), f.Arrivals()
	for i := range traffics {
		traffics[i].Arrivals = arrivals
		f.fail(name, traffics[i].Validate())
	}
	return traffics
}

// HasTraffic reports whether --lambda or --load was given.
func (f *Flags) HasTraffic() bool { return f.FirstGiven("lambda", "load") != "" }

// Single returns the only case, for a command that cannot sweep.
func (f *Flags) Single(needsTraffic bool) (Case, error) {
	for _, name := range sweptFlags() {
		if f.hasSeveral(name) {
			return Case{}, fmt.Errorf("this command takes one network; give --%s one value in place of %.40q",
				name, f.Text(name))
		}
	}
	cases, err := f.scenarios()
	switch {
	case err != nil:
		return Case{}, err
	case needsTraffic && !f.HasTraffic():
		return Case{}, errors.New("the arrival rate is missing; give one --lambda or one --load")
	}
	return cases[0], nil
}

// hasSeveral is false for a range that holds only its start.
func (f *Flags) hasSeveral(name string) bool {
	values, err := cli.ParseList(f.Text(name))
	return f.isList(name) && (err != nil || len(values) > 1)
}

// Inputs lists the flags that apply, as typed or by default.
func (f *Flags) Inputs() (inputs table.Row) {
	hasLinks := f.FirstGiven(LinkFlags...) != ""
	f.set.VisitAll(func(flag *pflag.Flag) {
		value := f.Text(flag.Name)
		if value == "" || hasLinks && slices.Contains(ChannelFlags, flag.Name) {
			return
		}
		inputs = inputs.With(KeyOf(flag.Name), inputCell(flag, value))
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

// Arguments returns the flags that were given, as words of a command line.
func (f *Flags) Arguments() (words []string) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		switch {
		case isSwitch(flag) && f.isOn(flag.Name):
			words = append(words, "--"+flag.Name)
		case !isSwitch(flag) && flag.Changed:
			words = append(words, "--"+flag.Name, strings.ReplaceAll(f.Text(flag.Name), " ", ""))
		}
	})
	return words
}

// Command returns the named command with the flags that were given.
func (f *Flags) Command(name string) string {
	return strings.Join(append([]string{"verify", name}, f.Arguments()...), " ")
}

// Explain adds the remedy to an error of the chain's.
func (f *Flags) Explain(err error) error {
	tooLarge, isTooLarge := errors.AsType[*markov.TooLargeError](err)
	switch {
	case isTooLarge && strings.Contains(tooLarge.Unit, "method"):
		return fmt.Errorf("%w; leave the method at auto", err)
	case isTooLarge:
		return fmt.Errorf("%w; use: %s", err, f.Command("simulate"))
	case errors.Is(err, arith.ErrIrrational) && f.Arrivals().Law == network.Poisson:
		return fmt.Errorf("%w. Use --digits for certified digits. With poisson arrivals, fractions need "+
			"link probabilities, at most two hops and an infinite source", err)
	case errors.Is(err, arith.ErrIrrational) && f.Arrivals().Law != network.Bernoulli:
		return fmt.Errorf("%w. Use --digits for certified digits. Fractions need --p10, --p20 and --p11, "+
			"and with three hops a finite --source-buffer", err)
	case errors.Is(err, arith.ErrIrrational):
		return fmt.Errorf("%w. Use --digits for certified digits. Fractions need --p10, --p20 and --p11, "+
			"and with three hops a finite --source-buffer; without one, approx --exact gives C's polynomial", err)
	}
	return err
}

// OverSNRs reads networks whose --gamma-db is one number, or an interval from:to. For one number, lastDB is nil.
func (f *Flags) OverSNRs() (cases []Case, lastDB *big.Rat, err error) {
	text := f.Text("gamma-db")
	first, last, isInterval := strings.Cut(text, ":")
	firstDB, err := arith.ParseRat(first)
	if isInterval && err == nil {
		lastDB, err = arith.ParseRat(last)
	}
	if err != nil {
		f.fail("gamma-db", fmt.Errorf(
			"%.40q is not an SNR or an interval; with --worst, give one number, or from:to with no step", text))
	}
	grid, err := f.networks()
	if err != nil {
		return nil, nil, err
	}
	varied := f.varied()
	for _, n := range grid {
		n.Channel.GammaDB = firstDB
		if err := n.Validate(); err != nil {
			return nil, nil, err
		}
		cases = append(cases, Case{Net: n, At: locate(n, varied).Without(SNR)})
	}
	return cases, lastDB, nil
}
