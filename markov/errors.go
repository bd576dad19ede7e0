package markov

import (
	"fmt"

	"relayproof/markov/internal/approx"
)

// ErrNoConvergence reports that a float64 iteration did not reach its tolerance.
// It is an [arith.ErrPrecision].
var ErrNoConvergence = approx.ErrNoConvergence

// ReducibleError reports that no single stationary distribution exists.
type ReducibleError struct{ ClosedClasses int }

func (e *ReducibleError) Error() string {
	return fmt.Sprintf("the chain has %d closed classes, so its long run depends on where it starts", e.ClosedClasses)
}

// UnstableError reports a QBD whose level does not drift down.
type UnstableError struct {
	// Transient means that the drift is positive; otherwise it is zero.
	Transient bool
}

func (e *UnstableError) Error() string {
	if e.Transient {
		return "the chain is transient: its level drifts up"
	}
	return "the chain is null recurrent, or its level is stuck: it drifts neither way"
}

// TooLargeError reports a chain or network past a stated limit.
type TooLargeError struct {
	Size, Limit float64
	// Unit says what was counted, such as "states".
	Unit string
}

func (e *TooLargeError) Error() string {
	return fmt.Sprintf("the chain needs up to %.7g %s, and the limit is %.7g", e.Size, e.Unit, e.Limit)
}
