package network

import (
	"errors"
	"fmt"
	"math/big"

	"relayproof/arith"
)

// Limits on a description, far above any real network.
const (
	MaxHops         = 64
	MaxSourceBuffer = 1_000_000
	MaxRelayBuffer  = 100_000
	MaxAlpha        = 10
	MaxDecibels     = 300
)

// Validate returns an error that names the first value with no meaning, and the remedy.
func (n Network) Validate() error {
	if n.Hops < 1 || n.Hops > MaxHops {
		return fmt.Errorf("%d hops is out of range; use 1 to %d", n.Hops, MaxHops)
	}
	checks := []func() error{n.checkProtocol, n.checkAssumptions, n.checkLinks, n.checkChannel, n.checkPositions}
	for _, check := range checks {
		if err := check(); err != nil {
			return err
		}
	}
	return nil
}

func (n Network) checkProtocol() error {
	switch n.Protocol {
	case MultiHop:
		if n.Spacing < 1 || n.Spacing > n.Hops {
			return fmt.Errorf("spacing %d is out of range; with %d hops use 1 to %d", n.Spacing, n.Hops, n.Hops)
		}
		if n.NoReuse {
			return fmt.Errorf("mh follows a schedule; to forbid reuse give it spacing %d", n.Hops)
		}
	case SmartOpportunistic, Opportunistic:
		if n.Spacing != 0 {
			return fmt.Errorf("spacing %d has no meaning under %s; drop it or use protocol mh", n.Spacing, n.Protocol)
		}
	default:
		return fmt.Errorf("unknown protocol %q; use s-opp, opp or mh", n.Protocol)
	}
	return nil
}

func (n Network) checkAssumptions() error {
	switch {
	case n.Reach != 1 && n.Reach != 2 && n.Reach != Unlimited:
		return fmt.Errorf("reach %d is not modelled; use 1, 2 or all", n.Reach)
	case n.Interference != 2 && n.Interference != Unlimited:
		return fmt.Errorf("interference %d is not modelled; use 2 or all", n.Interference)
	case n.Reach == Unlimited && n.Interference != Unlimited:
		return errors.New("reach all needs interference all, since a sender that can be decoded also interferes")
	case n.SourceBuffer != Unlimited && (n.SourceBuffer < 1 || n.SourceBuffer > MaxSourceBuffer):
		return fmt.Errorf("source buffer %d is out of range; use 1 to %d, or inf", n.SourceBuffer, MaxSourceBuffer)
	case n.RelayBuffer < 1 || n.RelayBuffer > MaxRelayBuffer:
		return fmt.Errorf("relay buffer %d is out of range; use 1 to %d", n.RelayBuffer, MaxRelayBuffer)
	}
	return nil
}

func (n Network) checkLinks() error {
	if n.Links == nil {
		return nil
	}
	if err := CheckLinksFit(n, *n.Links); err != nil {
		return err
	}
	for _, kind := range kindsOf(*n.Links, n.Hops) {
		for _, p := range kind.values {
			if err := checkRange(kind.name, p, 0, 1); err != nil {
				return err
			}
		}
	}
	return nil
}

// linkKind is one list of a [Links], with the length that it should have.
type linkKind[T any] struct {
	name   string
	values []T
	want   int
}

func kindsOf[T any](links Links[T], hops int) []linkKind[T] {
	return []linkKind[T]{
		{"p10", links.P10, max(0, hops)},
		{"p20", links.P20, max(0, hops-1)},
		{"p11", links.P11, max(0, hops-2)},
	}
}

// CheckLinksFit returns an error unless links of this shape define a model of n.
func CheckLinksFit[T any](n Network, links Links[T]) error {
	if !n.linksSuffice() {
		return fmt.Errorf("link probabilities define only s-opp with at most 3 hops, reach 2 and interference 2, "+
			"and this is %s with %d hops, reach %s and interference %s; describe a channel instead",
			n.Protocol, n.Hops, Limit(n.Reach, "all"), Limit(n.Interference, "all"))
	}
	for _, kind := range kindsOf(links, n.Hops) {
		switch {
		case len(kind.values) == kind.want:
		case kind.want == 0:
			return fmt.Errorf("a network of %d hops has no %s link; drop it", n.Hops, kind.name)
		case len(kind.values) == 0:
			return fmt.Errorf("%s is missing; a network of %d hops needs it", kind.name, n.Hops)
		default:
			return fmt.Errorf("%s has %d values, but a network of %d hops has %d such links; give one for each",
				kind.name, len(kind.values), n.Hops, kind.want)
		}
	}
	return nil
}

// Limit writes a count, or the given word for [Unlimited].
func Limit(count int, unlimited string) string {
	if count == Unlimited {
		return unlimited
	}
	return fmt.Sprint(count)
}

func (n Network) checkChannel() error {
	if n.Links != nil {
		return nil
	}
	// All three faults are reported together.
	return errors.Join(
		checkRange("alpha", n.Channel.Alpha, 0, MaxAlpha),
		checkRange("gamma in dB", n.Channel.GammaDB, -MaxDecibels, MaxDecibels),
		checkRange("theta in dB", n.Channel.ThetaDB, -MaxDecibels, MaxDecibels),
	)
}

func (n Network) checkPositions() error {
	positions := n.Channel.Positions
	if n.Links != nil || positions == nil {
		return nil
	}
	if relays := n.Hops - 1; len(positions) != relays {
		return fmt.Errorf("%d positions given, but %d hops have %d relays; give one for each",
			len(positions), n.Hops, relays)
	}
	previous := new(big.Rat)
	for _, position := range positions {
		if err := checkRange("position", position, 0, 1); err != nil {
			return err
		}
		if position.Cmp(previous) <= 0 || position.Cmp(big.NewRat(1, 1)) == 0 {
			return fmt.Errorf("position %s is out of order; positions must rise strictly between 0 and 1",
				arith.FormatRat(position))
		}
		previous = position
	}
	return nil
}

func checkRange(name string, x *big.Rat, low, high int64) error {
	if x == nil {
		return fmt.Errorf("%s is missing; give a value from %d to %d", name, low, high)
	}
	if x.Cmp(big.NewRat(low, 1)) < 0 || x.Cmp(big.NewRat(high, 1)) > 0 {
		return fmt.Errorf("%s = %.40s is out of range; give a value from %d to %d", name, arith.FormatRat(x), low, high)
	}
	return nil
}
