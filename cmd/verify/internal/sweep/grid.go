package sweep

// From the flags' lists to every network that they combine into.

import (
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/cli"
	"relayproof/network"
)

// networks reads all but the SNR, in the order of [Dimensions]. They are not yet validated.
func (f *Flags) networks() ([]network.Network, error) {
	hops, links := f.counts("hops", ""), f.links()
	grid := []network.Network{f.common()}
	grid = cross(f, grid, hops, func(n *network.Network, count int) {
		n.Hops = count
		if links != nil {
			n.Links = fitLinks(*links, count, slices.Max(hops))
		}
	})
	grid = cross(f, grid, f.protocols(), func(n *network.Network, p network.Protocol) { n.Protocol = p })
	grid = f.withSpacings(grid)
	grid = cross(f, grid, f.list("alpha"), func(n *network.Network, x *big.Rat) { n.Channel.Alpha = x })
	grid = cross(f, grid, f.list("theta-db"), func(n *network.Network, x *big.Rat) { n.Channel.ThetaDB = x })
	grid = cross(f, grid, f.counts("source-buffer", "inf"), func(n *network.Network, k int) { n.SourceBuffer = k })
	grid = cross(f, grid, f.counts("relay-buffer", ""), func(n *network.Network, k int) { n.RelayBuffer = k })
	return grid, f.err
}

// cross gives each network each value. After any error in the flags it gives none.
func cross[V any](
	f *Flags,
	grid []network.Network,
	values []V,
	set func(*network.Network, V),
) (crossed []network.Network) {
	if !f.hasRoom(len(grid) * len(values)) {
		return nil
	}
	for _, n := range grid {
		for _, value := range values {
			set(&n, value)
			crossed = append(crossed, n)
		}
	}
	return crossed
}

// hasRoom reports whether the flags are sound so far, with this many rows.
func (f *Flags) hasRoom(rows int) bool {
	if f.err == nil && rows > cli.MaxRows {
		f.err = fmt.Errorf("the lists combine into %d cases or more, which is over %d rows; ask for fewer",
			rows, cli.MaxRows)
	}
	return f.err == nil
}

func (f *Flags) protocols() (protocols []network.Protocol) {
	for name := range strings.SplitSeq(strings.ToLower(f.Text("protocol")), ",") {
		protocols = append(protocols, network.Protocol(strings.TrimSpace(name)))
	}
	return protocols
}

// fitLinks gives a single value to every node, and drops a link that only longer
// lines of the sweep have. It leaves any other list for the network to validate.
func fitLinks(links network.Links[*big.Rat], hops, longest int) *network.Links[*big.Rat] {
	fit := func(values []*big.Rat, span int) []*big.Rat {
		switch {
		case hops < span && span <= longest:
			return nil
		case len(values) == 1 && span <= hops && hops <= network.MaxHops:
			return slices.Repeat(values, hops-span+1)
		}
		return values
	}
	return &network.Links[*big.Rat]{P10: fit(links.P10, 1), P20: fit(links.P20, 2), P11: fit(links.P11, 3)}
}

func isMultiHop(n network.Network) bool { return n.Protocol == network.MultiHop }

// withSpacings gives MH each spacing that its line is long enough for, and leaves the other protocols as they are.
func (f *Flags) withSpacings(grid []network.Network) (spaced []network.Network) {
	spacings := []int{1}
	if f.set.Changed("spacing") {
		spacings = f.counts("spacing", "")
	}
	for _, n := range grid {
		if !isMultiHop(n) {
			spaced = append(spaced, n)
			continue
		}
		fitting := slices.DeleteFunc(slices.Clone(spacings), func(d int) bool { return d > n.Hops })
		if len(fitting) < len(spacings) {
			f.longestSkipped = max(f.longestSkipped, n.Hops)
		}
		spaced = append(spaced, cross(f, []network.Network{n}, fitting, setSpacing)...)
		if !f.hasRoom(len(spaced)) {
			return nil
		}
	}
	if f.set.Changed("spacing") && f.err == nil && !slices.ContainsFunc(spaced, isMultiHop) {
		// No network has a use for it, and validation says why.
		n := grid[len(grid)-1]
		if i := slices.IndexFunc(grid, isMultiHop); i >= 0 {
			n = grid[i]
		}
		n.Spacing = spacings[0]
		f.err = n.Validate()
	}
	return spaced
}

func setSpacing(n *network.Network, d int) { n.Spacing = d }

// common reads the flags that take no list.
func (f *Flags) common() network.Network {
	n := network.Network{
		Reach:        f.limit("reach", "all"),
		Interference: f.limit("interference", "all"),
		NoReuse:      f.isOn("no-reuse"),
		Channel:      network.Channel{Positions: f.list("positions")},
	}
	if f.isOn("no-two-hop") {
		n.Reach = 1
		if f.set.Changed("reach") {
			f.fail("no-two-hop", errors.New("it conflicts with --reach; give one of them"))
		}
	}
	return n
}

// isList reports whether the flag was given as a list or a range.
func (f *Flags) isList(name string) bool { return strings.ContainsAny(f.Text(name), ",:") }

// varied returns the dimensions that tell the networks apart. Beside other protocols, MH is known by its spacing.
func (f *Flags) varied() []Dimension {
	comparesMultiHop := f.isList("protocol") && slices.Contains(f.protocols(), network.MultiHop)
	return slices.DeleteFunc(slices.Clone(Dimensions), func(d Dimension) bool {
		return !f.isList(d.Flag) && (d.Flag != "spacing" || !comparesMultiHop)
	})
}
