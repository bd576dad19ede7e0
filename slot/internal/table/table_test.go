package table_test

import (
	"maps"
	"testing"

	"relayproof/slot/internal/table"
)

// twoQueues has the state (n, on, q, m), with the counters n and m.
func twoQueues() (*table.Model, table.Region) {
	m := &table.Model{
		Variables: []table.Variable{
			{Name: "n"},
			{Name: "on", ShowsBooleans: true},
			{Name: "q", IsList: true},
			{Name: "m"},
		},
		Counters: []table.Place{{Name: "n"}, {Name: "m", Variable: 3}},
	}
	packed := table.AppendWord(nil, table.Counter, 0)
	packed = table.AppendWord(packed, table.Integer, 1)
	packed = table.AppendWord(packed, table.List, 2)
	packed = table.AppendWord(packed, table.Integer, -1e18)
	packed = table.AppendWord(packed, table.Tuple, 1)
	packed = table.AppendWord(packed, table.Integer, 5)
	packed = table.AppendWord(packed, table.Counter, 1)
	return m, table.Region{Phase: table.Phase(packed), Counters: []table.Extent{{Value: 2}, {Value: 7, IsLarge: true}}}
}

func TestARegionReadsBackAsItWasPacked(t *testing.T) {
	m, r := twoQueues()
	if got, want := m.Describe(r), "n = 2, on = True, q = [-1000000000000000000, (5,)], m large"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	named := map[string]int64{}
	for at, value := range m.Numbers(r) {
		named[m.NameAt(r, at)] = value
	}
	want := map[string]int64{"n": 2, "on": 1, "len(q)": 2, "q[0]": -1e18, "len(q[1])": 1, "q[1][0]": 5, "m": 7}
	if !maps.Equal(named, want) {
		t.Errorf("got %v, want %v", named, want)
	}
}

func TestARegionContainsOnlyItsOwnStates(t *testing.T) {
	_, r := twoQueues()
	for counters, want := range map[[2]table.Extent]bool{
		{{Value: 2}, {Value: 7}}:                true,
		{{Value: 2}, {Value: 9, IsLarge: true}}: true,
		{{Value: 2}, {Value: 6}}:                false,
		{{Value: 3}, {Value: 7}}:                false,
		{{Value: 2, IsLarge: true}, {Value: 7}}: false,
	} {
		if got := r.Contains(table.Region{Phase: r.Phase, Counters: counters[:]}); got != want {
			t.Errorf("%v gave %v", counters, got)
		}
	}
	if r.Contains(table.Region{Counters: r.Counters}) {
		t.Error("another phase is contained")
	}
}

// The symbols are two counters, at 10 and 200, and a draw that gave 3000.
func TestASumIsAStepAResetOrAMerge(t *testing.T) {
	for sum, want := range map[table.Sum]int64{
		{Constant: -1, Symbols: 0b001}: 9,
		{Constant: 1}:                  1,
		{Symbols: 0b011}:               210,
		{Constant: -1, Symbols: 0b110}: 3199,
	} {
		if got := sum.At(10, 200, 3000); got != want {
			t.Errorf("%+v gave %d, want %d", sum, got, want)
		}
	}
}
