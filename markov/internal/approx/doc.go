// Package approx finds solutions fast, mostly in float64, and bounds nothing.
//
// What it returns is a proposal for package verified to check, so no certified digit rests on this code. A bug here
// may cost an answer, and cannot give a wrong one. [ShiftedReduction] alone is used unchecked, for plain float64.
package approx

import (
	"fmt"

	"relayproof/arith"
)

// ErrNoConvergence reports that an iteration did not reach its tolerance.
var ErrNoConvergence = fmt.Errorf("%w: the float64 iteration did not converge", arith.ErrPrecision)
