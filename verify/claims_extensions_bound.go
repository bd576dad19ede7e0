package verify

// The theorem on the error of the approximation (34) in every symmetric network.

import (
	"context"
	"fmt"
	"math/big"

	"relayproof/arith"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/task"
	"relayproof/verify/internal/taylor"
	"relayproof/verify/internal/worst"
)

// errorLimit is what the theorem says of one error.
type errorLimit struct {
	quantity worst.Quantity
	worst.Limits
}

// theoremLimits has no lower limit for C, since a step of [worst.Prove] gives -50 % and no search could: it is
// approached as p10 and p20 tend to 1.
var theoremLimits = []errorLimit{
	{worst.OfDelay, worst.Limits{Low: big.NewRat(-65, 1000), High: big.NewRat(3, 1000)}},
	{worst.OfC, worst.Limits{High: big.NewRat(27, 100)}},
}

func checkApproximationBound(ctx context.Context, _ *trial) (Finding, error) {
	const maxBoxes = 100_000
	f, err := checkLimits(ctx, theoremLimits, maxBoxes)
	if err != nil || f.Verdict != Certified {
		return f, err
	}
	uneven := network.Paper(3)
	uneven.Channel.Positions = []*big.Rat{big.NewRat(6, 10), big.NewRat(9, 10)}
	a, err := Approximate(ctx, uneven, network.Traffic{Load: big.NewRat(7, 10)}, certified)
	if err != nil {
		return disagreement(err)
	}
	f.record("error of C, uneven", certifiedValue(a.CError))
	f.record("error of the delay, uneven", certifiedValue(a.DelayError))
	beyond := fmt.Sprintf("Uneven networks go further: with relays at 0.6 and 0.9, at load 0.7, C is off by %s and "+
		"the delay by %s. The delay depends little on C, which enters (14) only as a correction for the slots "+
		"in which the last relay holds the only packet",
		lab.Percentage(a.CError.Float), lab.Percentage(a.DelayError.Float))
	f.Command = "verify approx --positions 0.6,0.9 --load 0.7"
	f.Evidence += " " + beyond + "."
	f.Headline = "Over all symmetric networks with p20 and p11 at most p10, C is off by -50 % to +27 %, " +
		"and the delay by -6.5 % to +0.3 %. " + beyond
	return f, nil
}

func checkLimits(ctx context.Context, limits []errorLimit, maxBoxes int) (Finding, error) {
	failed, err := worst.Prove(ctx)
	if err != nil {
		return Finding{}, err
	}
	if failed != "" {
		return Finding{Verdict: Undecided, Evidence: "The closed forms of the errors fail at: " + failed + "."}, nil
	}
	parts, err := task.Map(ctx, limits, func(ctx context.Context, l errorLimit) (Finding, error) {
		return l.check(ctx, maxBoxes)
	})
	if err != nil {
		return Finding{}, err
	}
	for _, part := range parts {
		if part.Verdict != Certified {
			return part, nil
		}
	}
	return Finding{Verdict: Certified, Evidence: fmt.Sprintf("From eq14 and c-exact, %d steps of exact algebra give "+
		"both errors in closed form, and the limit of -50 %%. Taylor models then bound them on boxes that cover "+
		"every such network and load.", worst.Lemmas())}, nil
}

func (l errorLimit) check(ctx context.Context, maxBoxes int) (Finding, error) {
	family, err := worst.Symmetric()
	if err != nil {
		return Finding{}, err
	}
	found, err := family.Range(ctx, l.quantity, l.Settled, maxBoxes)
	if err != nil {
		return Finding{}, err
	}
	holds, failure := l.Judge(found)
	switch {
	case holds:
		return Finding{Verdict: Certified}, nil
	case failure != nil:
		evidence := fmt.Sprintf("%s passes its limit.", l.quantity)
		return Finding{Verdict: Refuted, Evidence: evidence, Command: worstAt(*failure)}, nil
	}
	evidence := fmt.Sprintf("%d boxes did not settle the limits of %s.", found.Boxes, l.quantity)
	return Finding{Verdict: Undecided, Evidence: evidence}, nil
}

// worstAt is the command that shows the errors of the network at a point of [worst.Symmetric].
func worstAt(at taylor.Point) string {
	p10 := new(big.Rat).SetFloat64(at[1])
	times := func(share float64) string { return arith.Rat{}.Mul(p10, new(big.Rat).SetFloat64(share)).RatString() }
	return fmt.Sprintf("verify approx --worst --p10 %s --p20 %s --p11 %s", times(1), times(at[2]), times(at[3]))
}
