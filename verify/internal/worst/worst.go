// Package worst bounds the errors of the paper's approximation (34) over every stable load, and over families of
// three-hop networks. An error is approximate/exact - 1.
package worst

import (
	"context"
	"math/big"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/network"
	"relayproof/pgf"
	"relayproof/verify/internal/branch"
	"relayproof/verify/internal/taylor"
)

// Quantity is one of the two errors, by its name in errors.sheet.
type Quantity string

const (
	OfC     Quantity = "c_error"
	OfDelay Quantity = "delay_error"
)

// Family is a set of networks, each at every stable load. It is for one goroutine.
//
// The first variable is the t of errors.sheet, which sets the load. The others choose the network.
type Family struct {
	program *branch.Program
	errors  *expr.Evaluator[branch.Term]
	load    branch.Term
}

func newFamily(p *branch.Program, symbols pgf.Symbols[branch.Term]) (*Family, error) {
	sheet, err := sheetWithout(text)
	if err != nil {
		return nil, err
	}
	errors := expr.NewEvaluator(sheet, p, symbols.Given)
	if symbols["e"], err = errors.Call("sweep"); err != nil {
		return nil, err
	}
	discriminant, err := errors.Call("discriminant")
	if err != nil {
		return nil, err
	}
	symbols["radical"] = p.Sqrt(discriminant)
	if symbols["z"], err = errors.Call("root"); err != nil {
		return nil, err
	}
	load, err := errors.Call("load")
	return &Family{p, errors, load}, err
}

// Symmetric is every symmetric network with p20 ≤ p10 and p11 ≤ p10.
// Its variables after the first are p10, p20/p10 and p11/p10.
func Symmetric() (*Family, error) {
	p, v := branch.NewProgram(taylor.Variables)
	one := p.FromInt(1)
	return newFamily(p, pgf.Symbols[branch.Term]{
		"t": v[0], "unit": v[1],
		"p10_1": one, "p10_2": one, "p10_3": one,
		"p20_1": v[2], "p20_2": v[2],
		"p11": v[3],
	})
}

// Single is one analysed network of three hops.
func Single(n network.Network) (*Family, error) {
	p, v := branch.NewProgram(taylor.Variables)
	symbols, err := pgf.SymbolsOf(p, n)
	if err != nil {
		return nil, err
	}
	return newFamily(p, symbols.With("t", v[0]).With("unit", p.FromInt(1)))
}

// OverSNRs is an analysed network of three hops with a channel, at every SNR from its own to lastDB.
// Its second variable is the share of the way.
func OverSNRs(n network.Network, lastDB *big.Rat) (*Family, error) {
	p, v := branch.NewProgram(taylor.Variables)
	width := new(big.Rat).Sub(lastDB, n.Channel.GammaDB)
	decibels := p.Add(p.FromRat(n.Channel.GammaDB), p.Mul(v[1], p.FromRat(width)))
	gamma := p.Pow(p.FromInt(10), p.Quo(decibels, p.FromInt(10)))
	channel := pgf.ChannelSymbols(p, n).With("gamma", gamma)
	symbols := pgf.Symbols[branch.Term]{"t": v[0], "unit": p.FromInt(1)}
	formulas := []string{"P10_1", "P10_2", "P10_3", "P20_1", "P20_2", "P11_1"}
	for i, name := range linkNames {
		link, err := pgf.Evaluate(p, channel, formulas[i])
		if err != nil {
			return nil, err
		}
		symbols[name] = link
	}
	return newFamily(p, symbols)
}

// HasNoC reports that no packet ever stops at the last relay. Then C is 0, and its relative error is infinite.
func (f *Family) HasNoC() bool {
	value, err := valueOf(f.errors, "b1 + c2")
	return err == nil && arith.IsZero(f.program, value)
}

// Range bounds an error until both ends are settled, or maxBoxes are spent.
func (f *Family) Range(ctx context.Context, q Quantity, settled taylor.Settled, maxBoxes int) (taylor.Range, error) {
	search, err := f.search(q, maxBoxes)
	if err != nil {
		return taylor.Range{}, err
	}
	search.Settled = settled
	return search.Range(ctx)
}

// Forecast is [taylor.Search.Forecast] for an error.
func (f *Family) Forecast(ctx context.Context, q Quantity, maxBoxes int) (boxes int, isWithin bool, err error) {
	search, err := f.search(q, maxBoxes)
	if err != nil {
		return 0, false, err
	}
	return search.Forecast(ctx)
}

func (f *Family) search(q Quantity, maxBoxes int) (taylor.Search, error) {
	value, err := f.errors.Call(string(q))
	margin := f.program.Sub(f.program.FromInt(1), f.load)
	return taylor.Search{Program: f.program, Value: value, Margin: margin, MaxBoxes: maxBoxes}, err
}

// Load returns about the load at a point.
func (f *Family) Load(at taylor.Point) (float64, error) {
	return taylor.Approximately(f.program, f.load, at)
}
