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
	for _, check := range []func() error{n.checkProtocol, n.checkAssumptions, n.checkLinks, n.checkChannel} {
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
	for kind, ps := range [][]*big.Rat{n.Links.P10, n.Links.P20, n.Links.P11} {
		for _, p := range ps {
			if err := checkRange(linkNames[kind], p, 0, 1); err != nil {
				return err
			}
		}
	}
	return nil
}

var linkNames = [...]string{"p10", "p20", "p11"}

// CheckLinksFit returns an error unless links of this shape define a model of n.
func CheckLinksFit[T any](n Network, links Links[T]) error {
	if !n.linksSuffice() {
		return fmt.Errorf("link probabilities define only s-opp with at most 3 hops, reach 2 and interference 2, "+
			"and this is %s with %d hops, reach %s and interference %s; describe a channel instead",
			n.Protocol, n.Hops, Limit(n.Reach, "all"), Limit(n.Interference, "all"))
	}
	for kind, ps := range [][]T{links.P10, links.P20, links.P11} {
		switch want := max(0, n.Hops-kind); {
		case len(ps) == want:
		case want == 0:
			return fmt.Errorf("a network of %d hops has no %s link; drop it", n.Hops, linkNames[kind])
		case len(ps) == 0:
			return fmt.Errorf("%s is missing; a network of %d hops needs it", linkNames[kind], n.Hops)
		default:
			return fmt.Errorf("%s has %d values, but a network of %d hops has %d such links; give one for each",
				linkNames[kind], len(ps), n.Hops, want)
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
	c := n.Channel
	if err := errors.Join(
		checkRange("alpha", c.Alpha, 0, MaxAlpha),
		checkRange("gamma in dB", c.GammaDB, -MaxDecibels, MaxDecibels),
		checkRange("theta in dB", c.ThetaDB, -MaxDecibels, MaxDecibels),
	); err != nil || c.Positions == nil {
		return err
	}
	if len(c.Positions) != n.Hops-1 {
		return fmt.Errorf("%d positions given, but %d hops have %d relays; give one for each", len(c.Positions), n.Hops, n.Hops-1)
	}
	previous := new(big.Rat)
	for _, position := range c.Positions {
		if err := checkRange("position", position, 0, 1); err != nil {
			return err
		}
		if position.Cmp(previous) <= 0 || position.Cmp(big.NewRat(1, 1)) == 0 {
			return fmt.Errorf("position %s is out of order; positions must rise strictly between 0 and 1", arith.FormatRat(position))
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
