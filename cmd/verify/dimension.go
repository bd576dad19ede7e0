package main

// What a sweep can vary in a network, and how rows, legends and messages name it.

import (
	"fmt"
	"math/big"
	"slices"
	"strings"

	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/table"
	"relayproof/network"
)

// dimension is a flag that takes a list.
type dimension struct {
	flag string
	// axis labels a plot against it, and whole says that its values are counts.
	axis  string
	whole bool
	of    func(network.Network) coordinate
}

// coordinate is where a network lies along a dimension.
type coordinate struct {
	dimension
	cell table.Cell
	// name is for legends and messages. It is empty where the dimension does not apply.
	name string
	// number is nil for a value that has no place on an axis.
	number *big.Rat
}

var snr = dimension{flag: "gamma-db", axis: "SNR γ (dB)", of: func(n network.Network) coordinate {
	return measured("γ = %s dB", n.Channel.GammaDB)
}}

// dimensions are in the order of the rows, the last changing fastest.
var dimensions = []dimension{
	{flag: "hops", axis: "hops", whole: true, of: hopsOf},
	{flag: "protocol", of: func(n network.Network) coordinate {
		return coordinate{cell: table.Text(n.Protocol), name: strings.ToUpper(string(n.Protocol))}
	}},
	{flag: "spacing", axis: "spacing d", whole: true, of: spacingOf},
	{flag: "alpha", axis: "path-loss exponent α", of: func(n network.Network) coordinate {
		return measured("α = %s", n.Channel.Alpha)
	}},
	{flag: "theta-db", axis: "SINR threshold θ (dB)", of: func(n network.Network) coordinate {
		return measured("θ = %s dB", n.Channel.ThetaDB)
	}},
	{flag: "source-buffer", axis: "source buffer (packets)", whole: true, of: sourceBufferOf},
	{flag: "relay-buffer", axis: "relay buffer (packets)", whole: true, of: func(n network.Network) coordinate {
		return measured("relay buffer %s", big.NewRat(int64(n.RelayBuffer), 1))
	}},
	snr,
}

func measured(layout string, value *big.Rat) coordinate {
	name := fmt.Sprintf(layout, decimal.Round(value, gridDigits))
	return coordinate{cell: exactCell(value), name: name, number: value}
}

func counted(layout string, count int) coordinate {
	return coordinate{cell: table.Count(count), name: fmt.Sprintf(layout, count), number: big.NewRat(int64(count), 1)}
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
		return coordinate{cell: table.Number(decimal.Infinity()), name: "source buffer inf"}
	}
	return measured("source buffer %s", big.NewRat(int64(n.SourceBuffer), 1))
}

// coordinates tell a network from the others of its sweep.
type coordinates []coordinate

func locate(n network.Network, varied []dimension) (at coordinates) {
	for _, d := range varied {
		c := d.of(n)
		c.dimension = d
		at = append(at, c)
	}
	return at
}

func (at coordinates) without(d dimension) coordinates {
	return slices.DeleteFunc(slices.Clone(at), func(c coordinate) bool { return c.flag == d.flag })
}

// String is a name such as "4 hops, MH, d = 2".
func (at coordinates) String() string {
	var names []string
	for _, c := range at {
		names = append(names, c.name)
	}
	return joinNames(names...)
}

func joinNames(names ...string) string {
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), ", ")
}

func (at coordinates) fields() (row table.Row) {
	for _, c := range at {
		row = row.With(keyOf(c.flag), c.cell)
	}
	return row
}

func keyOf(flag string) string { return strings.ReplaceAll(flag, "-", "_") }
