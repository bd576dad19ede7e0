package pgf

import (
	"errors"
	"fmt"
	"maps"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/network"
)

// ErrNoValue reports a formula that needs a symbol which was not given.
var ErrNoValue = errors.New("no value")

// Symbols gives values to names of the sheet, such as lambda or p10_2.
type Symbols[T any] map[string]T

// With returns a copy that also gives name a value.
func (s Symbols[T]) With(name string, value T) Symbols[T] {
	more := Symbols[T]{}
	maps.Copy(more, s)
	more[name] = value
	return more
}

// Given is an [expr.Given] that supplies the symbols.
func (s Symbols[T]) Given(name string, _ []T) (T, error) {
	value, known := s[name]
	if !known {
		return value, fmt.Errorf("%w for %s", ErrNoValue, name)
	}
	return value, nil
}

// Evaluate returns the named formula of the paper's sheet at the given arguments.
func Evaluate[T any](f arith.Field[T], symbols Symbols[T], name string, arguments ...T) (T, error) {
	return expr.NewEvaluator(Sheet(), f, symbols.Given).Call(name, arguments...)
}

// LinkSymbols names each node's link probabilities: p10_1, p20_1, p11 and so on.
func LinkSymbols[T any](links network.Links[T]) Symbols[T] {
	symbols := Symbols[T]{}
	for node, p := range links.P10 {
		symbols[fmt.Sprint("p10_", node+1)] = p
	}
	for node, p := range links.P20 {
		symbols[fmt.Sprint("p20_", node+1)] = p
	}
	if len(links.P11) > 0 {
		symbols["p11"] = links.P11[0]
	}
	return symbols
}

// ChannelSymbols names a valid channel's alpha, gamma and theta, the last two
// as ratios, and for three hops the relays' positions r1 and r2.
func ChannelSymbols[T any](f arith.Real[T], n network.Network) Symbols[T] {
	ratio := func(decibels *big.Rat) T {
		return f.Pow(f.FromInt(10), f.Quo(f.FromRat(decibels), f.FromInt(10)))
	}
	symbols := Symbols[T]{
		"alpha": f.FromRat(n.Channel.Alpha),
		"gamma": ratio(n.Channel.GammaDB),
		"theta": ratio(n.Channel.ThetaDB),
	}
	if n.Hops == 3 {
		symbols["r1"] = f.Quo(f.FromRat(n.Distance(0, 1)), f.FromInt(3))
		symbols["r2"] = f.Quo(f.FromRat(n.Distance(0, 2)), f.FromInt(3))
	}
	return symbols
}

// SymbolsOf returns what the formulas need to know of an analysed network. A
// channel gives its link probabilities by (35), or by the formulas for even
// spacing, and needs an [arith.Real] field. The plain p10 and p20 are set only
// where every node has the same.
func SymbolsOf[T any](f arith.Field[T], n network.Network) (Symbols[T], error) {
	if err := n.Validate(); err != nil {
		return nil, err
	}
	if !n.IsAnalysed() {
		return nil, errors.New("the paper's formulas cover only s-opp with at most 3 hops, reach 2, interference 2, " +
			"relay buffer 1 and an infinite source buffer; use solve for other networks")
	}
	if n.Links != nil {
		return symbolsOfLinks(f, *n.Links), nil
	}
	reals, isReal := f.(arith.Real[T])
	if !isReal {
		return nil, fmt.Errorf("%w: a channel's link probabilities are exponentials", arith.ErrIrrational)
	}
	return symbolsOfChannel(reals, n)
}

func symbolsOfLinks[T any](f arith.Field[T], links network.Links[*big.Rat]) Symbols[T] {
	symbols := LinkSymbols(network.MapLinks(links, f.FromRat))
	if p, shared := sharedValue(links.P10); shared {
		symbols["p10"] = f.FromRat(p)
	}
	if p, shared := sharedValue(links.P20); shared {
		symbols["p20"] = f.FromRat(p)
	}
	return symbols
}

// sharedValue returns the value that every entry has, if there is one.
func sharedValue(ps []*big.Rat) (*big.Rat, bool) {
	if len(ps) == 0 {
		return nil, false
	}
	for _, p := range ps[1:] {
		if p.Cmp(ps[0]) != 0 {
			return nil, false
		}
	}
	return ps[0], true
}

// The formula of the sheet that gives each link probability, for evenly spaced and for placed relays.
var (
	evenLinks = map[string]string{
		"p10": "P10", "p10_1": "P10", "p10_2": "P10", "p10_3": "P10",
		"p20": "P20", "p20_1": "P20", "p20_2": "P20",
		"p11": "P11",
	}
	placedLinks = map[string]string{
		"p10_1": "P10_1", "p10_2": "P10_2", "p10_3": "P10_3",
		"p20_1": "P20_1", "p20_2": "P20_2",
		"p11": "P11_1",
	}
)

func symbolsOfChannel[T any](f arith.Real[T], n network.Network) (Symbols[T], error) {
	formulas := evenLinks
	if n.Channel.Positions != nil {
		if n.Hops != 3 {
			return nil, fmt.Errorf("the paper places relays only for 3 hops, not %d; drop the positions", n.Hops)
		}
		formulas = placedLinks
	}
	symbols := ChannelSymbols(f, n)
	channel := expr.NewEvaluator(Sheet(), f, symbols.Given)
	for symbol, name := range formulas {
		// Unlike Call, Value remembers a formula that several symbols share.
		call, err := expr.Parse(name)
		if err != nil {
			return nil, err
		}
		value, err := channel.Value(call)
		if err != nil {
			return nil, err
		}
		symbols[symbol] = value
	}
	return symbols, nil
}
