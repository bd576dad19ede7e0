package syntax_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"relayproof/arith"
	"relayproof/internal/testkit"
	"relayproof/slot/internal/syntax"
)

// bracketed writes an expression with brackets around each operation.
func bracketed(expression syntax.Expression) string {
	all := func(parts ...syntax.Expression) []string { return arith.Map(parts, bracketed) }
	switch e := expression.(type) {
	case *syntax.Name:
		return e.Text
	case *syntax.Number:
		return e.Value.RatString()
	case *syntax.None:
		return "None"
	case *syntax.Unary:
		return "(" + e.Operator + " " + bracketed(e.Operand) + ")"
	case *syntax.Binary:
		return "(" + strings.Join(all(e.Left, e.Right), " "+e.Operator+" ") + ")"
	case *syntax.Comparison:
		return strings.Join(arith.Map(e.Links, func(link syntax.Binary) string { return bracketed(&link) }), "&")
	case *syntax.Conditional:
		return fmt.Sprint("if", all(e.If, e.Then, e.Else))
	case *syntax.Call:
		return fmt.Sprint(bracketed(e.Function), all(e.Arguments...), len(e.Keywords))
	case *syntax.Slice:
		return fmt.Sprint("slice", all(e.Of, e.Start, e.Stop, e.Step))
	case *syntax.Sequence:
		return fmt.Sprint(e.IsTuple, all(e.Items...))
	}
	return fmt.Sprintf("%T", expression)
}

func valueOf(text string) syntax.Expression {
	return testkit.Must(syntax.Parse([]byte("x = " + text)))[0].(*syntax.Assign).Value
}

func TestOperatorsBindAsInPython(t *testing.T) {
	for text, want := range map[string]string{
		"a - b - c":                    "((a - b) - c)",
		"a + b * c // d":               "(a + ((b * c) // d))",
		"a ** b ** c":                  "(a ** (b ** c))",
		"-a ** -b":                     "(- (a ** (- b)))",
		"not a == b and c or d":        "(((not (a == b)) and c) or d)",
		"a < b <= c":                   "(a < b)&(b <= c)",
		"a not in b + c":               "(a not in (b + c))",
		"a if b else c if d else e":    "if[b a if[d c e]]",
		"f(a, b, c=1)[::2]":            "slice[f[a b] 1 None None 2]",
		"(a), (a,), [a]":               "true [a true [a] false [a]]",
		"(a +\n  b)  # over two lines": "(a + b)",
		"0.1 + 1_000 + 2.5e-3":         "((1/10 + 1000) + 1/400)",
	} {
		if got := bracketed(valueOf(text)); got != want {
			t.Errorf("%q reads as %s, want %s", text, got, want)
		}
	}
}

func TestBlocksFollowTheIndentation(t *testing.T) {
	statements := testkit.Must(syntax.Parse([]byte(`
def f(n=0):
    if n: n -= 1; n *= 2
    elif n > 3:
        pass

    else:
        for k in n:
            break
    return n
x = y = 1
`)))
	body := statements[0].(*syntax.Def).Body
	first := body[0].(*syntax.If)
	second := first.Else[0].(*syntax.If)
	loop, assign := second.Else[0].(*syntax.For), statements[1].(*syntax.Assign)
	got := []int{len(statements), len(body), len(first.Then), len(second.Then), len(loop.Body), len(assign.Targets)}
	if !slices.Equal(got, []int{2, 2, 2, 0, 1, 2}) || loop.Position != (syntax.Position{Line: 8, Column: 9}) {
		t.Errorf("the blocks have the lengths %v, and the loop is at %v", got, loop.Position)
	}
}

func TestAMistakeIsPlacedByCharacters(t *testing.T) {
	for source, want := range map[string]string{
		"λμ = 1 ^ 2":                      "line 1, column 8: ",
		"x = 1\r\ny = (2]":                "line 2, column 7: ",
		"x = 'open\ny = 2":                "line 1, column 5: this text is never closed",
		"f(a=1, a=2)":                     `line 1, column 8: "a" is given twice`,
		"def f():\n yield 1":              "line 2, column 2: ",
		"x = " + strings.Repeat("(", 500): "nested over",
	} {
		if _, err := syntax.Parse([]byte(source)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.40q gave %v, want %q", source, err, want)
		}
	}
}

func TestAnyRunOfTokensParsesOrHasAPlace(t *testing.T) {
	tokens := append(
		strings.Fields(`def if else for in return not x f 1 0.5 ( ) [ ] , : = + ** < " ' # \ λ`),
		"\n",
		"\n  ",
	)
	rapid.Check(t, func(t *rapid.T) {
		source := strings.Join(rapid.SliceOfN(rapid.SampledFrom(tokens), 0, 25).Draw(t, "tokens"), " ")
		_, err := syntax.Parse([]byte(source))
		mistake, isPlaced := errors.AsType[*syntax.Error](err)
		if err != nil &&
			(!isPlaced || min(mistake.Line, mistake.Column) < 1 || mistake.Line > strings.Count(source, "\n")+2) {
			t.Fatalf("%q gave %v", source, err)
		}
	})
}

func TestEachEncodingGivesTheSameText(t *testing.T) {
	for name, source := range map[string]string{
		"UTF-8 with a mark":     "\xef\xbb\xbfé\r\n",
		"Windows-1252":          "\xe9\r",
		"UTF-16 with a mark":    "\xfe\xff\x00\xe9\x00\n",
		"UTF-16 without a mark": "\xe9\x00\n\x00",
	} {
		if got := syntax.Decode([]byte(source)); got != "é\n" {
			t.Errorf("%s gave %q", name, got)
		}
	}
}

func TestACallIsCutOutWhole(t *testing.T) {
	const call = "claim(\"a)\",\n  f(x))"
	if got := syntax.CallAt("x = 1\nλ = "+call+"  # note\n", syntax.Position{Line: 2, Column: 5}); got != call {
		t.Errorf("got %q", got)
	}
}

func TestOnlyACloseNameIsSuggested(t *testing.T) {
	known := []string{"arrivals", "n", "_hidden"}
	for given, want := range map[string]string{"arirvals": `did you mean "arrivals"?`, "m": "no", "hidden": "no"} {
		if got := syntax.Suggest(given, known, "no"); got != want {
			t.Errorf("%s gave %s", given, got)
		}
	}
}
