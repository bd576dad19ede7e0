package symbolic

import "testing"

func TestNotations(t *testing.T) {
	const f Formula = "~lam*p10_2*~p11 + sqrt(F1^2 + ps)*lambda_e"
	for got, want := range map[string]string{
		f.Python():  "(1 - lam)*p10_2*(1 - p11) + sqrt(F1**2 + ps)*lam_e",
		f.WithBar(): "bar(lam)*p10_2*bar(p11) + sqrt(F1^2 + ps)*lambda_e",
		f.InSheet(): "~lambda*p10_2*~p11 + sqrt(F1^2 + ps)*lambda_e",
		f.LaTeX():   `\bar \lambda p_{10,2} \bar p_{11} + \sqrt{F_{1}^2 + p_{s}} \lambda_{e}`,
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestSumsKeepTheirBrackets(t *testing.T) {
	var f field
	sum := f.Add("b", "a")
	if got := f.Mul(f.Sub(one, sum), f.Mul("~d", "c")); got != "(1 - (b + a))*c*~d" {
		t.Errorf("got %s", got)
	}
}
