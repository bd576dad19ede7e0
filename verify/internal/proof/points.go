package proof

import (
	"context"
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/arith/poly"
)

// Symbolic returns the world with symbols for values, so that what holds there holds throughout.
func Symbolic(ctx context.Context, w World) (*Instance[poly.Fraction], error) {
	f, err := poly.NewField(symbolNames...)
	if err != nil {
		return nil, err
	}
	in, err := instantiate(ctx, w, f, f.Symbol)
	if err == nil {
		in.symbolic = true
	}
	return in, err
}

// samplePoint returns the world at one of a fixed series of rational points.
// All are stable and have p10 > p20. The first has two decimal places, to be
// easy to read, and later ones have more, to miss any special set.
func samplePoint(ctx context.Context, w World, index int) (*Instance[*big.Rat], error) {
	source, unit := rand.New(rand.NewPCG(uint64(index), 0)), int64(1)
	for range min(2*index, 12) {
		unit *= 10
	}
	taken := map[int64]bool{50 * unit: true}
	return instantiate(ctx, w, arith.Rat{}, func(symbol string) *big.Rat {
		low, high := int64(11), int64(90)
		switch {
		case symbol == "lambda":
			low, high = 3, 10
		case strings.HasPrefix(symbol, "p10"):
			low = 51
		case strings.HasPrefix(symbol, "p20"):
			high = 50
		}
		for {
			// Equal or complementary values would hide a swapped symbol.
			if n := low*unit + source.Int64N((high-low)*unit); !taken[n] {
				taken[n], taken[100*unit-n] = true, true
				return big.NewRat(n, 100*unit)
			}
		}
	})
}

// coarsePoint returns the world at a point of tenths, or nil if that breaks the
// paper's constraint p10 > p20 at some node.
func coarsePoint(ctx context.Context, w World, index int) (*Instance[*big.Rat], error) {
	source := rand.New(rand.NewPCG(uint64(index), 1))
	values := map[string]*big.Rat{}
	for _, name := range symbolNames {
		values[name] = big.NewRat(1+source.Int64N(9), 10)
	}
	for _, node := range []string{"", "_1", "_2"} {
		if values["p10"+node].Cmp(values["p20"+node]) <= 0 {
			values["p10"+node], values["p20"+node] = values["p20"+node], values["p10"+node]
		}
		if values["p10"+node].Cmp(values["p20"+node]) == 0 {
			return nil, nil
		}
	}
	return instantiate(ctx, w, arith.Rat{}, func(symbol string) *big.Rat { return values[symbol] })
}

// Flags returns the command-line flags that describe a point's network.
func Flags(in *Instance[*big.Rat]) string {
	flags, links := fmt.Sprint("--hops ", in.world.Hops), in.Links()
	for kind, ps := range [][]*big.Rat{links.P10, links.P20, links.P11} {
		if texts := arith.Map(ps, arith.FormatRat); len(texts) > 0 {
			if len(slices.Compact(slices.Clone(texts))) == 1 {
				texts = texts[:1]
			}
			flags += fmt.Sprintf(" --%s %s", [...]string{"p10", "p20", "p11"}[kind], strings.Join(texts, ","))
		}
	}
	return flags
}

// describe names a point: its network, and the other symbols that the formulas use.
func describe(in *Instance[*big.Rat], sheet *expr.Sheet, formulas ...*expr.Node) string {
	parts := strings.Split(strings.ReplaceAll(strings.ReplaceAll(Flags(in), " --", ";"), " ", " = "), ";")[1:]
	used := sheet.Uses(formulas...)
	usesLaw := used["g"] || used["chain_step"]
	used["lambda"] = used["lambda"] || usesLaw || used["chain_delay"] || used["chain_empty"] || used["chain_next"] || used["chain_drift"]
	used["C"] = used["C"] || usesLaw && in.world.Hops == 3
	for _, name := range symbolNames[slices.Index(symbolNames, "lambda"):] {
		isWeight := name[0] == 'e' || name[0] == 'h'
		if used[name] || isWeight && usesLaw && in.world.Law == Arbitrary && int(name[1]-'0') < len(in.model.Phases()) {
			parts = append(parts, name+" = "+arith.FormatRat(in.Symbols[name]))
		}
	}
	return strings.Join(parts, ", ")
}
