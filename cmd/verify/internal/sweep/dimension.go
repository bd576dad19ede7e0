package sweep

// What a sweep can vary in a network, and how rows, legends and messages name it.

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/cli"
	"relayproof/cmd/verify/internal/table"
	"relayproof/network"
)

// Dimension is a flag that takes a list.
type Dimension struct {
	Flag string
	// Axis labels a plot against it, and whole says that its values are counts.
	Axis  string
	Whole bool
	Of    func(network.Network) coordinate
}

// coordinate is where a network lies along a dimension.
type coordinate struct {
	Dimension
	cell table.Cell
	// Name is for legends and messages. It is empty where the dimension does not apply.
	Name string
	// number is nil for a value that has no place on an axis.
	number *big.Rat
}

// SNR is the dimension of --gamma-db.
var SNR = Dimension{Flag: "gamma-db", Axis: "SNR γ (dB)", Of: func(n network.Network) coordinate {
	return measured("γ = %s dB", n.Channel.GammaDB)
}}

// Dimensions are in the order of the rows, the last changing fastest.
var Dimensions = []Dimension{
	{Flag: "hops", Axis: "hops", Whole: true, Of: hopsOf},
	{Flag: "protocol", Of: func(n network.Network) coordinate {
		return coordinate{cell: table.Text(n.Protocol), Name: strings.ToUpper(string(n.Protocol))}
	}},
	{Flag: "spacing", Axis: "spacing d", Whole: true, Of: spacingOf},
	{Flag: "alpha", Axis: "path-loss exponent α", Of: func(n network.Network) coordinate {
		return measured("α = %s", n.Channel.Alpha)
	}},
	{Flag: "theta-db", Axis: "SINR threshold θ (dB)", Of: func(n network.Network) coordinate {
		return measured("θ = %s dB", n.Channel.ThetaDB)
	}},
	{Flag: "source-buffer", Axis: "source buffer (packets)", Whole: true, Of: sourceBufferOf},
	{Flag: "relay-buffer", Axis: "relay buffer (packets)", Whole: true, Of: func(n network.Network) coordinate {
		return measured("relay buffer %s", big.NewRat(int64(n.RelayBuffer), 1))
	}},
	SNR,
}

func measured(layout string, value *big.Rat) coordinate {
	name := fmt.Sprintf(layout, decimal.Round(value, cli.GridDigits))
	return coordinate{cell: cli.ExactCell(value), Name: name, number: value}
}

func counted(layout string, count int) coordinate {
	return coordinate{cell: table.Count(count), Name: fmt.Sprintf(layout, count), number: big.NewRat(int64(count), 1)}
}

func hopsOf(n network.Network) coordinate {
	if n.Hops == 1 {
		return counted("%d hop", n.Hops)
	}
	return counted("%d hops", n.Hops)
}

func spacingOf(n network.Network) coordinate {
	if n.Protocol != network.MultiHop {
		return coordinate{}
	}
	return counted("d = %d", n.Spacing)
}

func sourceBufferOf(n network.Network) coordinate {
	if n.SourceBuffer == network.Unlimited {
		return coordinate{cell: table.Number(decimal.Infinity()), Name: "source buffer inf"}
	}
	return measured("source buffer %s", big.NewRat(int64(n.SourceBuffer), 1))
}

// coordinates tell a network from the others of its sweep.
type coordinates []coordinate

func locate(n network.Network, varied []Dimension) (at coordinates) {
	for _, d := range varied {
		c := d.Of(n)
		c.Dimension = d
		at = append(at, c)
	}
	return at
}

func (at coordinates) Without(d Dimension) coordinates {
	return slices.DeleteFunc(slices.Clone(at), func(c coordinate) bool { return c.Flag == d.Flag })
}

// String is a name such as "4 hops, MH, d = 2".
func (at coordinates) String() string {
	var names []string
	for _, c := range at {
		names = append(names, c.Name)
	}
	return JoinNames(names...)
}

// JoinNames leaves out the empty names.
func JoinNames(names ...string) string {
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), ", ")
}

func (at coordinates) fields() (row table.Row) {
	for _, c := range at {
		row = row.With(KeyOf(c.Flag), c.cell)
	}
	return row
}

// KeyOf returns a flag's name as a JSON key.
func KeyOf(flag string) string { return strings.ReplaceAll(flag, "-", "_") }
