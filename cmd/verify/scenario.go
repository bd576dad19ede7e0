package main

// From the flags to the cases of a sweep, and back to text.

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/pflag"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/report/table"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
)

// scenario is what one row answers for.
type scenario struct {
	net     network.Network
	traffic network.Traffic
	// key is the row's first fields: what varies, apart from λ.
	key table.Row
}

func exactNumber(r *big.Rat) decimal.Number {
	return decimal.Number{Text: arith.FormatRat(r), Float: arith.Float64{}.FromRat(r)}
}

func exactCell(r *big.Rat) table.Cell { return table.Number(exactNumber(r)) }

// plan returns the cases, and how to answer them.
func (f *networkFlags) plan(o *output) ([]scenario, decimal.Request, error) {
	cases, err := f.scenarios()
	if err != nil {
		return nil, decimal.Request{}, err
	}
	request, err := o.request(len(cases))
	return cases, request, err
}

// scenarios returns a valid case for each SNR and traffic.
func (f *networkFlags) scenarios() (cases []scenario, err error) {
	n, gammas, traffics := f.network(), f.list("gamma-db"), []network.Traffic{{}}
	if f.set.Lookup("lambda") != nil {
		traffics = f.traffics()
	}
	if f.err != nil {
		return nil, f.err
	} else if len(gammas)*len(traffics) > maxRows {
		return nil, fmt.Errorf("%d SNRs at %d arrival rates are over %d rows; ask for fewer", len(gammas), len(traffics), maxRows)
	}
	for _, n.Channel.GammaDB = range gammas {
		if err := n.Validate(); err != nil {
			return nil, err
		}
		for _, traffic := range traffics {
			s := scenario{net: n, traffic: traffic}
			if len(gammas) > 1 || traffic == (network.Traffic{}) {
				s.key = s.key.With("gamma_db", exactCell(n.Channel.GammaDB))
			}
			if traffic.Load != nil {
				s.key = s.key.With("load", exactCell(traffic.Load))
			}
			cases = append(cases, s)
		}
	}
	return cases, nil
}

func (f *networkFlags) traffics() (traffics []network.Traffic) {
	name, values := "load", f.list("load")
	switch {
	case f.set.Changed("lambda") && f.set.Changed("load"):
		f.fail("lambda", errors.New("it conflicts with --load; give one of them"))
	case f.set.Changed("lambda"):
		name, values = "lambda", f.list("lambda")
	case !f.set.Changed("load"):
		values, _ = parseList(usualLoads)
	}
	for _, value := range values {
		traffic := network.Traffic{Load: value}
		if name == "lambda" {
			traffic = network.Traffic{Lambda: value}
		}
		f.fail(name, traffic.Validate())
		traffics = append(traffics, traffic)
	}
	return traffics
}

// single returns the only case, for a command that cannot sweep.
func (f *networkFlags) single(needsTraffic bool) (scenario, error) {
	cases, err := f.scenarios()
	switch hasTraffic := f.given("lambda", "load") != ""; {
	case err != nil:
		return scenario{}, err
	case !hasTraffic && needsTraffic:
		return scenario{}, errors.New("the arrival rate is missing; give one --lambda or one --load")
	case len(f.list("gamma-db")) > 1 || hasTraffic && len(cases) > 1:
		return scenario{}, errors.New("this command takes one network; give one value to --gamma-db, --lambda or --load")
	}
	return cases[0], nil
}

// inputs lists the flags that apply, as typed or by default.
func (f *networkFlags) inputs() (inputs table.Row) {
	hasLinks := f.given("p10", "p20", "p11") != ""
	f.set.VisitAll(func(flag *pflag.Flag) {
		key, value := strings.ReplaceAll(flag.Name, "-", "_"), f.text(flag.Name)
		switch count, err := strconv.Atoi(value); {
		case value == "" || hasLinks && slices.Contains([]string{"alpha", "gamma_db", "theta_db"}, key):
		case flag.Value.Type() == "bool":
			inputs = inputs.With(key, table.Bool(value == "true"))
		case err == nil && (key == "hops" || key == "spacing"):
			inputs = inputs.With(key, table.Count(count))
		default:
			inputs = inputs.With(key, table.Text(value))
		}
	})
	return inputs
}

// command returns the named command with the flags that were given.
func (f *networkFlags) command(name string) string {
	words := []string{"verify", name}
	f.set.VisitAll(func(flag *pflag.Flag) {
		if value := strings.ReplaceAll(f.text(flag.Name), " ", ""); flag.Changed && flag.Value.Type() != "bool" {
			words = append(words, "--"+flag.Name, value)
		} else if value == "true" {
			words = append(words, "--"+flag.Name)
		}
	})
	return strings.Join(words, " ")
}

// explain adds the remedy to an error of the chain's.
func (f *networkFlags) explain(err error) error {
	if tooLarge, is := errors.AsType[*markov.TooLargeError](err); is && strings.Contains(tooLarge.Unit, "method") {
		return fmt.Errorf("%w; leave the method at auto", err)
	} else if is {
		return fmt.Errorf("%w; use: %s", err, f.command("simulate"))
	} else if errors.Is(err, arith.ErrIrrational) {
		return fmt.Errorf("%w. Use --digits for certified digits. Fractions need --p10, --p20 and --p11, "+
			"and with three hops a finite --source-buffer; without one, approx --exact gives C's polynomial", err)
	}
	return err
}

// memoryShare is the case's size as a share of the largest chain's.
func (s scenario) memoryShare() float64 {
	phases, states := line.Size(s.net)
	if math.IsInf(states, 1) {
		return phases * phases / (line.MaxPhases * line.MaxPhases)
	}
	return 2 * states / line.MaxStates
}
