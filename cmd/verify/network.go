package main

// The flags that describe a network and its traffic.

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"relayproof/arith"
	"relayproof/network"
)

const (
	maxRows = 10_000
	// usualLoads are swept when no traffic is given.
	usualLoads = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,0.95,0.99"
)

// networkFlags keeps every value as typed, and the first error met in reading one.
type networkFlags struct {
	set *pflag.FlagSet
	err error
}

func newNetworkFlags(cmd *cobra.Command, withTraffic bool) *networkFlags {
	set := pflag.NewFlagSet("network", pflag.ContinueOnError)
	set.SortFlags, cmd.Flags().SortFlags = false, false
	set.String("hops", "3", "`count` of hops from source to destination")
	set.String("alpha", "3", "path-loss `exponent`")
	set.String("gamma-db", "8", "mean SNR over one even hop, in `dB`; also a list or from:to:step")
	set.String("theta-db", "3", "SINR threshold, in `dB`")
	set.String("positions", "", "`list` of the relays' distances, the destination being at 1")
	set.String("p10", "", "one-hop success probability, or a `list` with one for each node")
	set.String("p20", "", "two-hop success probability, or a `list`")
	set.String("p11", "", "one-hop success `probability` under interference")
	set.String("protocol", string(network.SmartOpportunistic), "`name`: s-opp, opp or mh")
	set.String("spacing", "", "mh's `d`, from 1 to the hops (default 1)")
	set.String("reach", "2", "most `hops` that a packet covers: 2 (A1) or all")
	set.String("interference", "2", "most `hops` that interference covers: 2 (A2) or all")
	set.String("source-buffer", "inf", "`count` of packets, or inf")
	set.String("relay-buffer", "1", "`count` of packets; 1 is A3")
	set.Bool("no-two-hop", false, "forbid moves of more than one hop")
	set.Bool("no-reuse", false, "let only the most downstream node with a packet send")
	if withTraffic {
		set.String("lambda", "", "arrival `rate`; also a list or from:to:step")
		set.String("load", "", "arrival rate as a `share` of the saturation throughput; likewise")
	}
	cmd.Flags().AddFlagSet(set)
	return &networkFlags{set: set}
}

func (f *networkFlags) text(name string) string {
	return strings.TrimSpace(f.set.Lookup(name).Value.String())
}

func (f *networkFlags) given(names ...string) string {
	if i := slices.IndexFunc(names, f.set.Changed); i >= 0 {
		return "--" + names[i]
	}
	return ""
}

func (f *networkFlags) fail(name string, err error) {
	if f.err == nil && err != nil {
		f.err = fmt.Errorf("--%s: %w", name, err)
	}
}

// count reads a whole number from 1, or the word for no limit.
func (f *networkFlags) count(name, unlimited string) int {
	if unlimited != "" && f.text(name) == unlimited {
		return network.Unlimited
	}
	n, err := parseCount(f.text(name), math.MaxInt32)
	if err != nil && unlimited != "" {
		err = fmt.Errorf("%w, or %s", err, unlimited)
	}
	f.fail(name, err)
	return int(n)
}

func parseCount(text string, most int64) (int64, error) {
	r, err := arith.ParseRat(text)
	if err != nil || !r.IsInt() || r.Sign() <= 0 {
		return 0, fmt.Errorf("%.40q is not a count; give a whole number from 1", text)
	} else if r.Num().Cmp(big.NewInt(most)) > 0 {
		return 0, fmt.Errorf("%.40q is too large; give a smaller count", text)
	}
	return r.Num().Int64(), nil
}

func (f *networkFlags) number(name string) *big.Rat {
	r, err := arith.ParseRat(f.text(name))
	f.fail(name, err)
	return r
}

func (f *networkFlags) list(name string) []*big.Rat {
	if !f.set.Changed(name) && f.text(name) == "" {
		return nil
	}
	values, err := parseList(f.text(name))
	f.fail(name, err)
	return values
}

// parseList reads numbers and ranges from:to:step, separated by commas.
func parseList(text string) (values []*big.Rat, err error) {
	for item := range strings.SplitSeq(text, ",") {
		var parts []*big.Rat
		for part := range strings.SplitSeq(item, ":") {
			r, err := arith.ParseRat(part)
			if err != nil {
				return nil, err
			}
			parts = append(parts, r)
		}
		f := arith.Rat{}
		if len(parts) == 1 {
			parts = append(parts, parts[0], f.FromInt(1))
		}
		if len(parts) != 3 || parts[2].Sign() == 0 || parts[1].Cmp(parts[0]) == -parts[2].Sign() {
			return nil, fmt.Errorf("%.60q is not a range; write from:to:step, with a step that leads from one to the other", item)
		}
		steps := f.Quo(f.Sub(parts[1], parts[0]), parts[2])
		if steps.Cmp(f.FromInt(int64(maxRows-len(values)))) >= 0 {
			return nil, fmt.Errorf("%.60q has over %d points; use a larger step", text, maxRows)
		}
		for k := int64(0); f.FromInt(k).Cmp(steps) <= 0; k++ {
			values = append(values, f.Add(parts[0], f.Mul(f.FromInt(k), parts[2])))
		}
	}
	return values, nil
}

// network reads all but the SNR.
func (f *networkFlags) network() network.Network {
	n := network.Network{
		Hops: f.count("hops", ""), Protocol: network.Protocol(strings.ToLower(f.text("protocol"))),
		Reach: f.count("reach", "all"), Interference: f.count("interference", "all"), NoReuse: f.text("no-reuse") == "true",
		SourceBuffer: f.count("source-buffer", "inf"), RelayBuffer: f.count("relay-buffer", ""),
		Channel: network.Channel{Alpha: f.number("alpha"), ThetaDB: f.number("theta-db"), Positions: f.list("positions")},
	}
	if f.set.Changed("spacing") {
		n.Spacing = f.count("spacing", "")
	} else if n.Protocol == network.MultiHop {
		n.Spacing = 1
	}
	if f.text("no-two-hop") == "true" {
		if n.Reach = 1; f.set.Changed("reach") {
			f.fail("no-two-hop", errors.New("it conflicts with --reach; give one of them"))
		}
	}
	if link := f.given("p10", "p20", "p11"); link != "" {
		if channel := f.given("alpha", "gamma-db", "theta-db", "positions"); channel != "" {
			f.fail(link[2:], fmt.Errorf("it conflicts with %s; give link probabilities or a channel, not both", channel))
		}
		each := func(name string, nodes int) []*big.Rat {
			if ps := f.list(name); len(ps) != 1 || nodes < 1 || nodes > network.MaxHops {
				return ps
			}
			return slices.Repeat(f.list(name), nodes)
		}
		n.Links = &network.Links[*big.Rat]{P10: each("p10", n.Hops), P20: each("p20", n.Hops-1), P11: each("p11", n.Hops-2)}
	}
	return n
}
