package space_test

import (
	"context"
	"errors"
	"fmt"
	"math/big"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/internal/testkit"
	"relayproof/markov"
	"relayproof/slot/internal/explore"
	"relayproof/slot/internal/machine"
	"relayproof/slot/internal/space"
	"relayproof/slot/internal/table"
	"relayproof/slot/internal/term"
)

// models have a counter. Their rules change with the level, move it in twos, and leave a phase for good.
var models = []string{
	"def slot(n=unbounded()): return n - (n > 0 and coin(1/2)) + coin(1/5)",
	"def slot(n=unbounded()): return n - 2 * (n > 3 and coin(1/2)) + 2 * coin(1/5)",
	"def slot(n=unbounded(), on=False): return n - min(n, 2) * on + coin(1/5), coin(1/2)",
	"def slot(n=unbounded(), k=0): return n - (n > k and coin(1/2)) + coin(1/5), min(k + coin(1/3), 2)",
	"def slot(n=unbounded()): return min(n + coin(1/3), 4) - (n > 0 and coin(1/2))",
}

func propose(source string) (*table.Table, space.Proposal) {
	p := testkit.Must(machine.Load([]byte(source), nil))
	t, proposal, err := explore.Explore(context.Background(), p, func(x *term.Term) bool { return x.Value.Sign() == 0 })
	testkit.Must(0, err)
	return t, proposal
}

func TestAQueueIsOneBoundaryLevelAndAWindow(t *testing.T) {
	s, f := testkit.Must(space.New(propose(models[0]))), arith.Rat{}
	b := testkit.Must(space.Blocks(s, f, term.NewEvaluator(f)))
	got := fmt.Sprint(s.Window, s.States, b.Head, b.FirstDown, b.Down, b.Local, b.Up)
	if want := "{1 1} [{0 0} {1 0}] [[{0 4/5} {1 1/5}]] [[{0 2/5}]] [[2/5]] [[1/2]] [[1/10]]"; got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// longRun has each phase's probability under level 0, and its share of the mean level under level 1.
func longRun(s *space.Space) map[space.State]ball.Ball {
	const f = ball.Field(100)
	b := testkit.Must(space.Blocks(s, f, term.NewEvaluator(f)))
	moments := testkit.Must(testkit.Must(markov.NewHeaded(f, b)).LongRun(context.Background(), 0, 1))
	byPhase := map[space.State]ball.Ball{}
	add := func(key space.State, x ball.Ball) { byPhase[key] = f.Add(byPhase[key], x) }
	for k, state := range s.States {
		mass, levelSum := space.State{Phase: state.Phase}, space.State{Level: 1, Phase: state.Phase}
		if k < s.Boundary {
			add(mass, moments.Head[k])
			add(levelSum, f.Mul(moments.Head[k], f.FromInt(state.Level)))
			continue
		}
		share, copies := moments.Levels[0][k-s.Boundary], moments.Levels[1][k-s.Boundary]
		add(mass, share)
		add(levelSum, f.Add(f.Mul(share, f.FromInt(state.Level)), f.Mul(copies, f.FromInt(s.Width))))
	}
	return byPhase
}

func corrupt(t *rapid.T, rows int, p *space.Proposal) {
	if len(p.States) == 0 || len(p.Rows) != len(p.States) {
		return
	}
	k, other := rapid.IntRange(0, len(p.States)-1).Draw(t, "state"), rapid.IntRange(0, len(p.States)-1).Draw(t, "other")
	change := rapid.Int64Range(-2, 2).Draw(t, "change")
	switch rapid.IntRange(0, 9).Draw(t, "damage") {
	case 0:
		p.States, p.Rows = slices.Delete(p.States, k, k+1), slices.Delete(p.Rows, k, k+1)
	case 1:
		p.States, p.Rows = slices.Insert(p.States, k, p.States[other]), slices.Insert(p.Rows, k, p.Rows[other])
	case 2:
		p.States[k], p.States[other] = p.States[other], p.States[k]
		p.Rows[k], p.Rows[other] = p.Rows[other], p.Rows[k]
	case 3:
		p.States[k].Level += change
	case 4:
		p.States[k].Phase += int32(change)
	case 5:
		p.Rows[k] = int32(rapid.IntRange(-1, rows).Draw(t, "row"))
	case 6:
		p.Base += change
	case 7:
		p.Width += change
	case 8:
		p.Ceiling += 3 * change
	default:
		p.Rows = p.Rows[1:]
	}
}

func TestACorruptedProposalIsRefusedOrGivesTheSameLongRun(t *testing.T) {
	accepted, refused := 0, 0
	rapid.Check(t, func(t *rapid.T) {
		transitions, honest := propose(rapid.SampledFrom(models).Draw(t, "model"))
		want := longRun(testkit.Must(space.New(transitions, honest)))
		for range 20 {
			p := honest
			p.States, p.Rows = slices.Clone(p.States), slices.Clone(p.Rows)
			for range rapid.IntRange(1, 2).Draw(t, "damages") {
				corrupt(t, len(transitions.Rows), &p)
			}
			s, err := space.New(transitions, p)
			if errors.Is(err, space.ErrRefused) {
				refused++
				continue
			}
			accepted++
			got := longRun(testkit.Must(s, err))
			for key, value := range want {
				if gap := ball.Field(100).Sub(got[key], value); gap.Log2() > -60 {
					t.Fatalf("%+v was accepted, and has %v at %v, want %v", p, got[key], key, value)
				}
			}
		}
	})
	if min(accepted, refused) < 20 {
		t.Errorf("%d proposals were accepted, and %d refused", accepted, refused)
	}
}

// handMade has a queue that steps down or up in phase 0, and one in phase 1 that takes the given move.
func handMade(second table.Sum) (*table.Table, space.Proposal) {
	terms := term.NewTable()
	move := func(numerator int64, phase int32, next table.Sum) table.Move {
		return table.Move{
			Probability: terms.Fraction(big.NewRat(numerator, 4)),
			Phase:       phase,
			Counters:    []table.Sum{next},
		}
	}
	phases := []table.Phase{
		table.Phase(table.AppendWord(table.AppendWord(nil, table.Counter, 0), table.Integer, 0)),
		table.Phase(table.AppendWord(table.AppendWord(nil, table.Counter, 0), table.Integer, 1)),
	}
	empty, large := []table.Extent{{}}, []table.Extent{{Value: 1, IsLarge: true}}
	first := table.Region{Phase: phases[0], Counters: empty}
	t := &table.Table{
		Model: &table.Model{
			Variables: []table.Variable{{Name: "n"}, {Name: "k"}},
			Counters:  []table.Place{{Name: "n"}},
			First:     first,
		},
		Phases: phases,
		Rows: []table.Row{
			{From: first, Moves: []table.Move{move(4, 0, table.Sum{Constant: 1})}},
			{From: table.Region{Phase: phases[0], Counters: large}, Moves: []table.Move{
				move(3, 0, table.Sum{Constant: -1, Symbols: 1}), move(1, 0, second),
			}},
			{
				From:  table.Region{Phase: phases[1], Counters: large},
				Moves: []table.Move{move(4, 1, table.Sum{Constant: 1, Symbols: 1})},
			},
		},
	}
	states := []space.State{{}, {Level: 1}}
	return t, space.Proposal{Window: space.Window{Base: 1, Width: 1}, States: states, Rows: []int32{0, 1}, Ceiling: 5}
}

func TestOnlyAShortStepRepeats(t *testing.T) {
	for next, isAccepted := range map[table.Sum]bool{
		{Constant: 1, Symbols: 1}: true,
		{Constant: 2, Symbols: 1}: false,
		{Constant: 1}:             false,
		{Symbols: 0b11}:           false,
	} {
		if _, err := space.New(handMade(next)); (err == nil) != isAccepted {
			t.Errorf("the move to %+v gave %v", next, err)
		}
	}
}

func TestARowForOneLevelDoesNotServeTheWindow(t *testing.T) {
	transitions, p := handMade(table.Sum{Constant: 1, Symbols: 1})
	transitions.Rows[1].From.Counters = []table.Extent{{Value: 1}}
	if _, err := space.New(transitions, p); !errors.Is(err, space.ErrRefused) {
		t.Errorf("got %v", err)
	}
}

// Phase 1 is closed and grows for ever, so listing it would make a stable model look unstable.
func TestAPhaseThatIsNeverReachedIsRefused(t *testing.T) {
	transitions, p := handMade(table.Sum{Constant: 1, Symbols: 1})
	p.States, p.Rows = append(p.States, space.State{Level: 1, Phase: 1}), append(p.Rows, 2)
	if _, err := space.New(transitions, p); err == nil || !strings.Contains(err.Error(), "n = 1, k = 1 is not seen") {
		t.Errorf("got %v", err)
	}
}

func TestATrapIsAStateFromWhichTheCounterStaysSmall(t *testing.T) {
	for source, want := range map[string]bool{
		models[0]: false,
		"def slot(n=unbounded(), k=0): return n + (k == 1), k or 1 + coin(1/2)": true,
	} {
		if got := testkit.Must(space.New(propose(source))).HasTrap(); got != want {
			t.Errorf("%s: got %v", source, got)
		}
	}
}

func TestACounterFreezesWhereItsLevelFollowsFromThePhase(t *testing.T) {
	step := func(to int, rise int64) []space.Step {
		return []space.Step{{Transition: markov.Transition[*term.Term]{To: to}, Rise: rise}}
	}
	for back, want := range map[int64]bool{-2: true, -1: false, -3: false} {
		if got := (space.Saturated{Rows: [][]space.Step{step(1, 2), step(0, back)}}).Freezes([]int{0, 1}); got != want {
			t.Errorf("up by 2 and then by %d: got %v", back, got)
		}
	}
}
