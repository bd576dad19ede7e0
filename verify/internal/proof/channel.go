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
	for _, tenths := range [][5]int64{{30, 80, 30, 2, 7}, {37, 125, 14, 4, 6}, {22, 45, -20, 3, 9}} {
		n, rat := network.Paper(3), func(k int) *big.Rat { return big.NewRat(tenths[k], 10) }
		if n.Channel = (network.Channel{Alpha: rat(0), GammaDB: rat(1), ThetaDB: rat(2)}); w == UnevenChannel {
			n.Channel.Positions = []*big.Rat{rat(3), rat(4)}
		}
		links, err := line.Links(channelField, n)
		if err != nil {
			return nil, err
		}
		symbols := pgf.ChannelSymbols(channelField, n).With("p10", links.P10[0]).With("p20", links.P20[0])
		maps.Copy(symbols, pgf.LinkSymbols(links))
		points = append(points, ChannelPoint{n, symbols})
	}
	return points, nil
}

// Compare decides an identity of the channel at the points. Disjoint balls refute it.
func (id Identity) Compare(sheet *expr.Sheet, points []ChannelPoint) Outcome {
	for _, p := range points {
		c := p.Network.Channel
		where := fmt.Sprintf("At alpha = %s, gamma = %s dB, theta = %s dB and positions %v",
			arith.FormatRat(c.Alpha), arith.FormatRat(c.GammaDB), arith.FormatRat(c.ThetaDB), []string{p.position(1), p.position(2)})
		left, right, err := sides(expr.NewEvaluator(sheet, channelField, p.symbols.Given), id)
		switch difference := channelField.Sub(left, right); {
		case err != nil:
			return Outcome{Status: Fails, Reason: fmt.Sprintf("%s, %v has no value: %v.", where, id, err)}
		case channelField.Sign(difference) == arith.Positive || channelField.Sign(difference) == arith.Negative:
			return Outcome{Status: Fails, Reason: fmt.Sprintf("%s, %v differs from the chain's %v by about %.3g.", where, id.Left, id.Right, difference.Float64())}
		case difference.Log2() > -AgreementBits:
			return Outcome{Reason: fmt.Sprintf("%s, the bounds on %v are too wide.", where, id)}
		}
	}
	return Outcome{Status: Holds}
}

func (p ChannelPoint) position(relay int) string {
	return arith.FormatRat(new(big.Rat).Quo(p.Network.Distance(0, relay), big.NewRat(3, 1)))
}
