package proof

import (
	"fmt"
	"maps"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/expr"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

// The channel's formulas hold exponentials, so they are compared in balls, at a
// few points. In their identities p10, p10_1 and so on are the chain's values.
const (
	channelField = ball.Field(256)
	// AgreementBits is how closely the two sides must be shown to agree.
	AgreementBits = 200
)

// The worlds of the channel's formulas.
var (
	EvenChannel   = World{Hops: 3, Bind: "even channel"}
	UnevenChannel = World{Hops: 3, Bind: "uneven channel"}
)

// IsChannel reports whether w is one of the channel's worlds.
func (w World) IsChannel() bool { return w == EvenChannel || w == UnevenChannel }

// ChannelPoint is a network with the values that the chain derives for it.
type ChannelPoint struct {
	Network network.Network
	symbols pgf.Symbols[ball.Ball]
}

// ChannelPoints returns the networks at which a channel's world is checked.
func ChannelPoints(w World) (points []ChannelPoint, err error) {
	tenths := func(n int64) *big.Rat { return big.NewRat(n, 10) }
	for _, c := range []struct{ alpha, gammaDB, thetaDB, r1, r2 int64 }{
		{30, 80, 30, 2, 7},
		{37, 125, 14, 4, 6},
		{22, 45, -20, 3, 9},
	} {
		n := network.Paper(3)
		n.Channel = network.Channel{Alpha: tenths(c.alpha), GammaDB: tenths(c.gammaDB), ThetaDB: tenths(c.thetaDB)}
		if w == UnevenChannel {
			n.Channel.Positions = []*big.Rat{tenths(c.r1), tenths(c.r2)}
		}
		links, err := line.Links(channelField, n)
		if err != nil {
			return nil, err
		}
		symbols := pgf.ChannelSymbols(channelField, n)
		if w == EvenChannel {
			symbols["p10"], symbols["p20"] = links.P10[0], links.P20[0]
		}
		maps.Copy(symbols, pgf.LinkSymbols(links))
		points = append(points, ChannelPoint{n, symbols})
	}
	return points, nil
}

// Compare decides an identity of the channel at the points. Disjoint balls refute it.
func (id Identity) Compare(sheet *expr.Sheet, points []ChannelPoint) Outcome {
	for _, p := range points {
		if outcome := id.compareAt(sheet, p); outcome.Status != Holds {
			return outcome
		}
	}
	if id.World == EvenChannel && tellsNodesApart(sheet.Uses(id.Left, id.Right)) {
		return Outcome{Reason: fmt.Sprintf("%v uses a relay's position or one node's probability, "+
			"which an evenly spaced line cannot test; write it in alpha, gamma and theta.", id.Left)}
	}
	return Outcome{Status: Holds}
}

func (id Identity) compareAt(sheet *expr.Sheet, p ChannelPoint) Outcome {
	left, right, err := sides(expr.NewEvaluator(sheet, channelField, p.symbols.Given), id)
	if isUndefined(err) {
		return Outcome{Status: Fails, Reason: fmt.Sprintf("At %s, %v has no value: %v.", p.describe(), id, err)}
	}
	if err != nil {
		return Outcome{Reason: fmt.Sprintf("%v was not decided: %v.", id, err)}
	}
	difference := channelField.Sub(left, right)
	if sign := channelField.Sign(difference); sign == arith.Positive || sign == arith.Negative {
		reason := fmt.Sprintf("At %s, %v differs from the chain's %v by about %.3g.",
			p.describe(), id.Left, id.Right, difference.Float64())
		return Outcome{Status: Fails, Reason: reason}
	}
	if difference.Log2() > -AgreementBits {
		return Outcome{Reason: fmt.Sprintf("At %s, the bounds on %v are too wide.", p.describe(), id)}
	}
	return Outcome{Status: Holds}
}

func tellsNodesApart(used map[string]bool) bool {
	return usesAny(used, "r1", "r2", "p10_1", "p10_2", "p10_3", "p20_1", "p20_2")
}

func (p ChannelPoint) describe() string {
	c := p.Network.Channel
	return fmt.Sprintf("alpha = %s, gamma = %s dB, theta = %s dB and positions [%s %s]",
		arith.FormatRat(c.Alpha), arith.FormatRat(c.GammaDB), arith.FormatRat(c.ThetaDB), p.position(1), p.position(2))
}

func (p ChannelPoint) position(relay int) string {
	return arith.FormatRat(new(big.Rat).Quo(p.Network.Distance(0, relay), big.NewRat(3, 1)))
}
