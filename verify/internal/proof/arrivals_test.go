package proof_test

import (
	"strings"
	"testing"

	"relayproof/verify/internal/proof"
)

// Each of these holds for Bernoulli arrivals, so none has a counterexample. Only the first few hold for all.
func TestAnyArrivalsProveNothingThatIsOnlyBernoulli(t *testing.T) {
	const differs, unknown = "needs it for every f", "f is known only at x1"
	w := proof.World{Hops: 2, Only: proof.Symmetric, Law: proof.Balanced, AnyArrivals: true}
	for equation, reason := range map[string]string{
		"f(1) + f'(1) = 1 + lambda":                            "",
		"f(x) = chain_next(0, 0, x, x2)":                       "",
		"D2 + f''(1)/(2*lambda*(tau2 - lambda)) = chain_delay": "",

		"D2 = chain_delay": differs,
		"D2 + f''(1)/(lambda*(tau2 - lambda)) = chain_delay": differs,
		"f(x) = lambda*x + ~lambda":                          differs,
		"f(x) = 1 + lambda*(x - 1) + f''(1)*(x - 1)^2/2":     differs,
		"f(0) = ~lambda":                  unknown,
		"f(x*x) = 1 + (f(x) - 1)*(x + 1)": unknown,
		"f'(x) = (f(x) - 1)/(x - 1)":      unknown,
		"g(x2, 0) = g(x2, 0)":             unknown,
		"g_x1''(1) = g_x1''(1)":           "cannot be expanded",
	} {
		got := prove(t, w, equation)
		want := proof.Undecided
		if reason == "" {
			want = proof.Holds
		}
		if got.Status != want || !strings.Contains(got.Reason, reason) {
			t.Errorf("%s: %+v", equation, got)
		}
	}
}
