package verify

import (
	"strings"
	"testing"

	"relayproof/examples"
	"relayproof/internal/testkit"
)

func TestRulesAgreeOnlyAsWritten(t *testing.T) {
	model := string(examples.SmartOpportunistic())
	if f := testkit.Must(checkRules(t.Context(), []byte(model))); f.Verdict != Certified {
		t.Fatalf("%s: %s", f.Verdict, f.Evidence)
	}
	for _, c := range []struct{ right, wrong, want string }{
		{"coin(lam)", "coin(lam * (1 - 1e-50))", "with 2 hops"},
		{" and not sends[node + 1]", "", "with 2 hops"},
		{"[p10, p11, p12]", "[p10, p10, p12]", "with 3 hops"},
		{"[p10, p11, p12]", "[p10, p11, p10]", "with 4 hops"},
		{"[p20, p21, p22]", "[p20, p21 * (1 - 1e-40), p22]", "with 4 hops"},
		{"[p20, p21, p22]", "[p20, p21, p20]", "with 5 hops"},
		{"links[node]", "links[0]", "with 2 uneven hops"},
		{"links[node]", "links[min(node, 3)]", "with 5 uneven hops"},
		{"coin(lam)", "coin(lam if source < 40 else 0)", "with 2 hops"},
		{"coin(lam)", "coin(lam if source != 4000 else lam / 2)", "with 2 hops"},
	} {
		if !strings.Contains(model, c.right) {
			t.Fatalf("the model has no %q", c.right)
		}
		f := testkit.Must(checkRules(t.Context(), []byte(strings.Replace(model, c.right, c.wrong, 1))))
		if !f.Fails(false) || !strings.Contains(f.Evidence, c.want) {
			t.Errorf("%q gave %s: %s", c.wrong, f.Verdict, f.Evidence)
		}
	}
}
