package latextest

import "testing"

func TestAnOverflowIsNoticed(t *testing.T) {
	trouble, _ := Typeset(t, 10, `\noindent\rule{400pt}{1pt}\par\rule{1pt}{700pt}`+"\n")
	if len(trouble) != 2 {
		t.Errorf("a wide box and a tall one gave %q", trouble)
	}
}
