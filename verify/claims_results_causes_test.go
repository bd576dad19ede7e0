package verify

// Each explanation must be able to fail. The report's tests hold the findings themselves.

import (
	"context"
	"testing"

	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/internal/testkit"
)

func near(x float64) decimal.Value { return lab.Rounded(x, 1e-3, decimal.Simulated) }

func firstRelayAt(x float64) []Placement {
	return []Placement{{Positions: []decimal.Number{{Float: x}}}}
}

func TestExplanationsCanFail(t *testing.T) {
	gain := func(whole, oneHop, interference float64) Verdict {
		return gainCauses{near(whole), near(oneHop), near(interference)}.verdict()
	}
	crowding := func(slots, roomUsed float64) Verdict {
		return judgeCrowding(lab.Crowding{Slots: near(slots), RoomUsed: near(roomUsed)})
	}
	narrowing := func(after ...float64) Verdict {
		return judgeNarrowing([]float64{0.1, 0.1, 0.1, 0.1, 0.1}, after).Verdict
	}
	tradeoff := func(normal float64) Verdict {
		return judgeTradeoff(firstRelayAt(0.2), firstRelayAt(normal), firstRelayAt(0.4)).Verdict
	}
	unlikely := func(probability float64) Verdict {
		probabilityIn := func(context.Context, lab.Setting) (decimal.Value, error) { return near(probability), nil }
		return testkit.Must(checkUnlikely("it rains", shortLines, probabilityIn)(t.Context(), nil)).Verdict
	}
	for _, c := range []struct {
		name      string
		got, want Verdict
	}{
		{"the gain stays", gain(0.12, 0.12, 0.1), Supported},
		{"the gain needs long moves", gain(0.12, 0.08, 0.08), NotReproduced},
		{"the gain needs buffers", gain(0.12, 0.12, 0.05), NotReproduced},
		{"the gain is too near the limit to tell", gain(0.12, 0.096, 0.09), Undecided},
		{"crowds are rare and use the room", crowding(0.1, 0.9), Supported},
		{"crowds are common", crowding(0.6, 0.9), NotReproduced},
		{"the room is used without crowds", crowding(0.1, 0.4), NotReproduced},
		{"the gap mostly closes", narrowing(0.09, 0.03, 0.03, 0.03, 0.03), Supported},
		{"the gap closes a little", narrowing(0.06, 0.06, 0.06, 0.06, 0.06), NotReproduced},
		{"one gap widens", narrowing(0, 0, 0, 0, 0.11), NotReproduced},
		{"the relay lies between", tradeoff(0.3), Supported},
		{"the relay lies short of both", tradeoff(0.1), NotReproduced},
		{"the relay lies beyond both", tradeoff(0.5), NotReproduced},
		{"an unlikely event", unlikely(0.1), Supported},
		{"a likely event", unlikely(0.6), NotReproduced},
	} {
		if c.got != c.want {
			t.Errorf("%s: got %s, want %s", c.name, c.got, c.want)
		}
	}
}
