package proof

// A world in one field, and the names that its chain supplies.

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/markov"
	"relayproof/markov/line"
	"relayproof/network"
	"relayproof/pgf"
)

// Instance is a world in one field, with a value for each symbol. It is for one goroutine.
type Instance[T any] struct {
	Symbols pgf.Symbols[T]
	Field   arith.Field[T]

	world  World
	model  *line.Model[T]
	blocks markov.Blocks[T]
	// knownKernel is the kernel of the blocks, once built.
	knownKernel *markov.Kernel[T]
	// means holds chain_delay, chain_empty and the like, once computed.
	means map[string]T
	// shares is the balanced probability of each phase, once computed.
	shares []T
	steady *line.Steady[T]
	given  expr.Given[T]
	// symbolic is set when the values are symbols, not one point.
	symbolic bool
}

func instantiate[T any](
	ctx context.Context,
	w World,
	f arith.Field[T],
	value func(symbol string) T,
) (*Instance[T], error) {
	in := &Instance[T]{Symbols: pgf.Symbols[T]{}, Field: f, world: w, means: map[string]T{}}
	in.given = func(name string, arguments []T) (T, error) { return in.supply(ctx, name, arguments) }
	for _, name := range symbolNames {
		in.Symbols[name] = value(name)
	}
	in.restrict()
	err := in.bind()
	if err != nil {
		return nil, err
	}
	in.model, err = line.NewWithLinks(ctx, f, network.Paper(w.Hops), in.Links())
	if err != nil {
		return nil, err
	}
	in.blocks, err = in.model.Blocks(in.Symbols["lambda"])
	return in, err
}

// bind makes the world's changes of variables.
func (in *Instance[T]) bind() error {
	bindings, err := expr.ParseDefinitions(in.world.Bind)
	if err != nil {
		return err
	}
	for _, binding := range bindings {
		value, err := in.Evaluator(pgf.Sheet()).Value(binding.Body)
		if err != nil {
			return err
		}
		in.Symbols[binding.Name] = value
	}
	return nil
}

// Links returns the network's link probabilities.
func (in *Instance[T]) Links() network.Links[T] {
	valuesOf := func(plain string, nodes int) []T {
		return arith.Map(perNode(plain, nodes), func(name string) T { return in.Symbols[name] })
	}
	hops := in.world.Hops
	links := network.Links[T]{P10: valuesOf("p10", hops), P20: valuesOf("p20", hops-1)}
	if hops == 3 {
		links.P11 = []T{in.Symbols["p11"]}
	}
	return links
}

// Evaluator returns an evaluator of a sheet's formulas in this world.
func (in *Instance[T]) Evaluator(sheet *expr.Sheet) *expr.Evaluator[T] {
	e := expr.NewEvaluator(sheet, in.Field, in.given)
	if in.hasAnyArrivals() {
		e.Replace("f", in.anyArrivals)
	}
	return e
}

func (in *Instance[T]) supply(ctx context.Context, name string, arguments []T) (value T, err error) {
	hops := in.world.Hops
	if value, isSymbol := in.Symbols[name]; isSymbol {
		return value, in.world.checkMeaning(name)
	}
	switch {
	case name == "g" && len(arguments) == hops:
		return in.generatingFunction(ctx, arguments)
	case name == "chain_step" && in.world.Law == Arbitrary:
		return in.arbitraryStep(arguments), nil
	case name == "chain_step":
		// One slot leaves a solution of the balance equations as it is.
		return in.generatingFunction(ctx, arguments)
	case name == "chain_next":
		return in.nextFromState(arguments[:hops], arguments[hops:]), nil
	case name == "chain_det":
		return in.determinant(arguments[0])
	case strings.HasPrefix(name, "chain_"):
		return in.mean(ctx, name)
	}
	return value, in.world.noValue(name)
}

func (in *Instance[T]) phase(relays ...int) int {
	return slices.IndexFunc(in.model.Phases(), func(p line.Phase) bool { return slices.Equal(p.Relays, relays) })
}

// relayTerms returns the product of x[n]^(queue n) over the relays, for each phase.
func (in *Instance[T]) relayTerms(x []T) []T {
	return arith.Map(in.model.Phases(), func(p line.Phase) T {
		term := in.Field.FromInt(1)
		for k, length := range p.Relays {
			term = in.Field.Mul(term, arith.PowInt(in.Field, x[k+1], uint64(length)))
		}
		return term
	})
}

// next reads the generating function after one slot off a row of the chain. The level is 0 or 1.
func (in *Instance[T]) next(level, phase int, x []T) T {
	f, b := in.Field, in.blocks
	toLevel := []arith.Matrix[T]{b.Down, b.Local, b.Up}
	if level == 0 {
		toLevel = []arith.Matrix[T]{b.BoundaryLocal, b.BoundaryUp}
	}
	terms := in.relayTerms(x)
	// Horner's rule in the source's variable.
	sum := f.FromInt(0)
	for _, block := range slices.Backward(toLevel) {
		sum = f.Add(f.Mul(sum, x[0]), arith.Dot(f, block[phase], terms))
	}
	return sum
}

// nextFromState is [Instance.next] for the state with the given queues, each of which is 0 or 1.
func (in *Instance[T]) nextFromState(queues, x []T) T {
	lengths := make([]int, len(queues))
	for node, queue := range queues {
		if !arith.IsZero(in.Field, queue) {
			lengths[node] = 1
		}
	}
	return in.next(lengths[0], in.phase(lengths[1:]...), x)
}

func (in *Instance[T]) isOne(x T) bool { return arith.IsZero(in.Field, arith.Complement(in.Field, x)) }

func (in *Instance[T]) isX(x T) bool {
	return arith.Compare(in.Field, x, in.Symbols["x"]) == arith.Zero
}

func (in *Instance[T]) generatingFunction(ctx context.Context, x []T) (T, error) {
	switch in.world.Law {
	case Arbitrary:
		return in.arbitraryFunction(x)
	case Balanced:
		return in.balancedFunction(x)
	}
	return in.stationaryFunction(ctx, x)
}

func (in *Instance[T]) stationaryFunction(ctx context.Context, x []T) (T, error) {
	if err := in.solve(ctx); err != nil {
		return x[0], err
	}
	return in.steady.GeneratingFunction(ctx, x)
}

func (in *Instance[T]) solve(ctx context.Context) (err error) {
	if in.steady == nil {
		in.steady, err = in.model.Steady(ctx, in.Symbols["lambda"])
	}
	return err
}

// mean returns a value such as chain_delay, which it computes only once.
func (in *Instance[T]) mean(ctx context.Context, name string) (T, error) {
	if value, known := in.means[name]; known {
		return value, nil
	}
	var err error
	switch {
	case name == "chain_throughput":
		err = in.computeThroughput(ctx)
	case name == "chain_drift":
		err = in.computeDrift(ctx)
	case in.world.Law == Balanced:
		err = in.balancedMeans()
	default:
		err = in.stationaryMeans(ctx)
	}
	return in.means[name], err
}

func (in *Instance[T]) computeThroughput(ctx context.Context) error {
	saturation, err := in.model.Saturation(ctx)
	if err != nil {
		return err
	}
	in.means["chain_throughput"] = saturation.Throughput
	return nil
}

func (in *Instance[T]) computeDrift(ctx context.Context) error {
	qbd, err := markov.NewQBD(in.Field, in.blocks)
	if err != nil {
		return err
	}
	drifts, err := qbd.Drifts(ctx)
	if err != nil {
		return err
	}
	in.means["chain_drift"] = drifts[0]
	return nil
}

func (in *Instance[T]) stationaryMeans(ctx context.Context) (err error) {
	if err := in.solve(ctx); err != nil {
		return err
	}
	in.means["chain_empty"] = in.steady.Empty
	for node, queue := range in.steady.Queues {
		in.means[fmt.Sprint("chain_queue_", node+1)] = queue
	}
	in.means["chain_delay"], err = in.steady.Delay()
	return err
}
