package sweep

// The flags that describe a network and its traffic.

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/network"
)

// usualLoads are swept when no traffic is given.
const usualLoads = "0.1,0.2,0.3,0.4,0.5,0.6,0.7,0.8,0.9,0.95,0.99"

// The links are described by one of these sets of flags, never both.
var (
	LinkFlags    = []string{"p10", "p20", "p11"}
	ChannelFlags = []string{"alpha", "gamma-db", "theta-db", "positions"}
)

// Flags keeps every value as typed, and the first error met in reading one.
type Flags struct {
	set *pflag.FlagSet
	err error
	// longestSkipped is the most hops of a line that was too short for a spacing, or 0.
	longestSkipped int
}

// NewFlags adds the flags of a network.
func NewFlags(cmd *cobra.Command) *Flags {
	set := pflag.NewFlagSet("network", pflag.ContinueOnError)
	set.SortFlags, cmd.Flags().SortFlags = false, false
	set.String("hops", "3", "`count` of hops from source to destination")
	set.String("alpha", "3", "path-loss `exponent`")
	set.String("gamma-db", "8", "mean SNR over one even hop, in `dB`")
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
	cmd.Flags().AddFlagSet(set)
	return &Flags{set: set}
}

// NewTrafficFlags adds the flags of a network, and those of its arrival rate.
func NewTrafficFlags(cmd *cobra.Command) *Flags {
	f := NewFlags(cmd)
	f.set.String("lambda", "", "arrival `rate`")
	f.set.String("load", "", "arrival rate as a `share` of the saturation throughput")
	cmd.Flags().AddFlagSet(f.set) // skips those that it has
	return f
}

// NewArrivalFlags adds the flags of the traffic, and one for its distribution.
func NewArrivalFlags(cmd *cobra.Command) *Flags {
	f := NewTrafficFlags(cmd)
	f.set.String(
		"arrivals",
		"",
		"`name` of the arrivals' distribution: bernoulli (default), poisson, geometric or batch:K",
	)
	cmd.Flags().AddFlagSet(f.set)
	return f
}

func sweptFlags() []string {
	return append(arith.Map(Dimensions, func(d Dimension) string { return d.Flag }), "lambda", "load")
}

// Sweeping says in the help which flags take several values.
func (f *Flags) Sweeping() *Flags {
	f.set.VisitAll(func(flag *pflag.Flag) {
		switch {
		case flag.Name == "protocol":
			flag.Usage += "; also a list"
		case slices.Contains(sweptFlags(), flag.Name):
			flag.Usage += "; also a list or from:to:step"
		}
	})
	return f
}

// Arrivals is Bernoulli unless the command has the flag, and it was given.
func (f *Flags) Arrivals() network.Arrivals {
	if !f.set.Changed("arrivals") {
		return network.Arrivals{}
	}
	arrivals, err := network.ParseArrivals(strings.ToLower(f.Text("arrivals")))
	f.fail("arrivals", err)
	return arrivals
}

// Text is the value as typed, less any unit.
func (f *Flags) Text(name string) string {
	text := strings.TrimSpace(f.set.Lookup(name).Value.String())
	if isInDecibels(name) {
		return withoutDecibels(text)
	}
	return text
}

// FirstGiven returns the first of the named flags that was given, or "".
func (f *Flags) FirstGiven(names ...string) string {
	if i := slices.IndexFunc(names, f.set.Changed); i >= 0 {
		return names[i]
	}
	return ""
}

func (f *Flags) isOn(name string) bool { return f.Text(name) == "true" }

func (f *Flags) fail(name string, err error) {
	if f.err == nil && err != nil {
		f.err = fmt.Errorf("--%s: %w", name, err)
	}
}

// counts reads whole numbers from 1, and the word for no limit if there is one.
func (f *Flags) counts(name, unlimited string) []int {
	counts, err := cli.ParseCounts(f.Text(name), unlimited)
	if err != nil && unlimited != "" && !strings.Contains(f.Text(name), ":") {
		err = fmt.Errorf("%w, or %s", err, unlimited)
	}
	f.fail(name, err)
	return counts
}

// limit reads a count, or the word for no limit.
func (f *Flags) limit(name, unlimited string) int {
	if f.Text(name) == unlimited {
		return network.Unlimited
	}
	n, err := cli.ParseCount(f.Text(name), math.MaxInt32)
	if err != nil {
		f.fail(name, fmt.Errorf("%w, or %s", err, unlimited))
	}
	return int(n)
}

func (f *Flags) list(name string) []*big.Rat {
	if !f.set.Changed(name) && f.Text(name) == "" {
		return nil
	}
	return f.parsedList(name, f.Text(name))
}

func (f *Flags) parsedList(name, text string) []*big.Rat {
	values, err := cli.ParseList(text)
	f.fail(name, err)
	return values
}

// links is nil unless link probabilities were given. They are as typed, for a line of any length.
func (f *Flags) links() *network.Links[*big.Rat] {
	link := f.FirstGiven(LinkFlags...)
	if link == "" {
		return nil
	}
	if channel := f.FirstGiven(ChannelFlags...); channel != "" {
		f.fail(link, fmt.Errorf("it conflicts with --%s; give link probabilities or a channel, not both", channel))
	}
	return &network.Links[*big.Rat]{P10: f.list("p10"), P20: f.list("p20"), P11: f.list("p11")}
}
