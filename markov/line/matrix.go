package line

// The transition matrix, entry by entry.

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/big"
	"slices"

	"relayproof/arith"
	"relayproof/arith/ball"
	"relayproof/arith/ball64"
	"relayproof/arith/decimal"
	"relayproof/internal/ladder"
	"relayproof/network"
)

// Step is an entry of a transition matrix that is not zero.
type Step[T any] struct {
	From, To    Snapshot
	Probability T
}

// Matrix is a network's transition matrix, as digits that its method vouches for.
type Matrix struct {
	Method decimal.Method
	Lambda decimal.Number
	// Steps are as from [Model.Steps].
	Steps []Step[decimal.Number]
	// Beyond is what each row lacks of 1: the probability of more arrivals in a slot than are listed.
	Beyond decimal.Number
}

// TransitionMatrix lists the chain that [Solve] solves. With an infinite source, Poisson and geometric arrivals
// have rows with no end, which stop at mostArrivals. Over [MaxListed] steps are a [*markov.TooLargeError].
func TransitionMatrix(
	ctx context.Context,
	n network.Network,
	traffic network.Traffic,
	mostArrivals int,
	request decimal.Request,
) (Matrix, error) {
	if err := errors.Join(n.Validate(), traffic.Validate(), request.Validate(), checkLevel(mostArrivals)); err != nil {
		return Matrix{}, err
	}
	in := measurements[Matrix]{
		measureMatrix[*big.Rat](traffic, mostArrivals),
		measureMatrix[ball.Ball](traffic, mostArrivals),
		measureMatrix[*ball64.Ball](traffic, mostArrivals),
	}
	// Only a load needs a chain to be solved, and that is the saturated one.
	matrix, method, err := in.answer(ctx, question{net: n}, request)
	matrix.Method = method
	return matrix, err
}

func checkLevel(level int) error {
	if level < 0 {
		return fmt.Errorf("there is no level %d; give one from 0", level)
	}
	return nil
}

func measureMatrix[T any](traffic network.Traffic, mostArrivals int) measurement[T, Matrix] {
	return func(ctx context.Context, q question, f, _ arith.Field[T], show func(T) decimal.Number) (Matrix, error) {
		model, err := New(ctx, f, q.net)
		if err != nil {
			return Matrix{}, err
		}
		if err := model.checkSteps(traffic.Arrivals, mostArrivals); err != nil {
			return Matrix{}, err
		}
		lambda, err := model.rateOf(ctx, traffic)
		if err != nil {
			return Matrix{}, err
		}
		steps, beyond, err := model.stepsUnder(traffic.Arrivals, lambda, mostArrivals)
		if err != nil {
			return Matrix{}, err
		}
		q.traffic = &traffic
		matrix := Matrix{Lambda: meter[T]{question: q, show: show}.showRate(lambda), Beyond: show(beyond)}
		for _, s := range steps {
			matrix.Steps = append(matrix.Steps, Step[decimal.Number]{s.From, s.To, show(s.Probability)})
		}
		return matrix, nil
	}
}

// rateOf solves for the saturation throughput only if the traffic is a load.
func (m *Model[T]) rateOf(ctx context.Context, traffic network.Traffic) (lambda T, err error) {
	if traffic.Load == nil {
		return m.f.FromRat(traffic.Lambda), nil
	}
	saturation, err := m.Saturation(ctx)
	if err != nil {
		return lambda, err
	}
	return network.Rate(m.f, traffic, saturation.Throughput)
}

// checkSteps bounds the entries by the ways for a slot to end, before any is listed.
func (m *Model[T]) checkSteps(arrivals network.Arrivals, mostArrivals int) error {
	busyLevels, sizes := 1.0, float64(mostArrivals)+1
	if m.net.SourceBuffer != network.Unlimited {
		busyLevels = float64(m.net.SourceBuffer)
		sizes = busyLevels/2 + 2
	}
	if arrivals.IsBounded() {
		sizes = 2
	}
	moves := 0.0
	for phase := range m.phases {
		moves += float64(len(m.idleMoves[phase])) + busyLevels*float64(len(m.busyMoves[phase]))
	}
	return ladder.CheckLimit(math.Ceil(sizes*moves), MaxListed, "transitions")
}

// Steps lists the transition matrix under Bernoulli arrivals, in the order of the queue lengths. An infinite
// source has the rows of levels 0 and 1: those of each higher level are level 1's, moved up.
// Over [MaxListed] steps are a [*markov.TooLargeError].
func (m *Model[T]) Steps(lambda T) ([]Step[T], error) {
	if err := m.checkSteps(network.Arrivals{}, 0); err != nil {
		return nil, err
	}
	steps, _, err := m.stepsUnder(network.Arrivals{}, lambda, 0)
	return steps, err
}

func (m *Model[T]) stepsUnder(arrivals network.Arrivals, lambda T, mostArrivals int) (_ []Step[T], beyond T, _ error) {
	in, err := newInflow(m.f, arrivals, lambda)
	if err != nil {
		return nil, beyond, err
	}
	list := stepList[T]{model: m, numbers: map[[2]State]int{}}
	beyond = m.f.FromInt(0)
	switch {
	case m.net.SourceBuffer != network.Unlimited:
		err = list.addFinite(in)
	case arrivals.Law == network.Bernoulli:
		for _, from := range m.lowestStates() {
			m.step(from.Level, from.Phase, network.Unlimited, lambda, func(level, phase int, p T) {
				list.add(from, State{level, phase}, p)
			})
		}
	default:
		beyond, err = list.addUnder(in, mostArrivals)
	}
	slices.SortFunc(list.steps, func(a, b Step[T]) int {
		return cmp.Or(compareSnapshots(a.From, b.From), compareSnapshots(a.To, b.To))
	})
	return list.steps, beyond, err
}

// lowestStates are those of levels 0 and 1.
func (m *Model[T]) lowestStates() (states []State) {
	for phase := range m.phases {
		states = append(states, State{0, phase}, State{1, phase})
	}
	return states
}

// stepList adds up the ways from one state to another.
type stepList[T any] struct {
	model   *Model[T]
	steps   []Step[T]
	numbers map[[2]State]int
}

func (l *stepList[T]) add(from, to State, p T) {
	m := l.model
	if number, known := l.numbers[[2]State{from, to}]; known {
		l.steps[number].Probability = m.f.Add(l.steps[number].Probability, p)
		return
	}
	l.numbers[[2]State{from, to}] = len(l.steps)
	l.steps = append(l.steps, Step[T]{m.snapshot(from), m.snapshot(to), p})
}

func (l *stepList[T]) addFinite(in inflow[T]) error {
	chain, err := l.model.TransitionsUnder(in.Arrivals, in.lambda)
	for from, row := range chain.Rows {
		for _, t := range row {
			l.add(chain.States[from], chain.States[t.To], t.Probability)
		}
	}
	return err
}

// addUnder is for an infinite source and any distribution but Bernoulli's.
// It returns the probability that it leaves out.
func (l *stepList[T]) addUnder(in inflow[T], mostArrivals int) (beyond T, err error) {
	m := l.model
	if in.IsBounded() {
		mostArrivals = in.Size
	}
	t, err := in.intake(mostArrivals)
	if err != nil {
		return beyond, err
	}
	for size, p := range t.exactly[:mostArrivals+1] {
		if arith.IsZero(m.f, p) {
			continue
		}
		for _, from := range m.lowestStates() {
			m.serve(from, func(level int, mv *move[T]) {
				l.add(from, State{level + size, int(mv.to)}, m.f.Mul(mv.probability, p))
			})
		}
	}
	return t.atLeast[mostArrivals+1], nil
}
