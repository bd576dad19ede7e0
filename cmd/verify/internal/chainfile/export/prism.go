package export

// The PRISM language.

import (
	"bytes"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"relayproof/arith"
)

func (e *Chain) prism(title string) []Part {
	var model bytes.Buffer
	fmt.Fprintf(&model, "// %s\n", title)
	for remark := range strings.Lines(e.remarks) {
		model.WriteString("// " + remark)
	}
	for property := range strings.Lines(e.properties) {
		model.WriteString("//   " + property)
	}
	model.WriteString("dtmc\n\n")
	guards := arith.Map(e.states, e.guard)
	e.writeModule(&model, guards)
	if e.empty != "" {
		fmt.Fprintf(&model, "\nlabel \"empty\" = %s;\n", e.empty)
	}
	for _, r := range e.rewards {
		r.writePRISM(&model, guards)
	}
	return []Part{{".pm", model.Bytes()}, {".props", []byte(e.properties)}}
}

// writeModule gives each state a command of its own.
func (e *Chain) writeModule(model *bytes.Buffer, guards []string) {
	fmt.Fprintf(model, "module %s\n", e.module)
	for k, v := range e.variables {
		fmt.Fprintf(model, "  %s : [%d..%d] init %d;\n", v.name, v.lowest, v.highest, e.states[0].values[k])
	}
	for i, s := range e.states {
		updates := make([]string, len(s.targets))
		for k, target := range s.targets {
			updates[k] = prismNumber(s.probabilities[k]) + " : " + e.assignments(e.states[target], "(%s'=%d)")
		}
		fmt.Fprintf(model, "  [] %s ->\n      %s;\n", guards[i], strings.Join(updates, "\n    + "))
	}
	model.WriteString("endmodule\n")
}

func (r reward) writePRISM(model *bytes.Buffer, guards []string) {
	fmt.Fprintf(model, "\nrewards %q\n", r.name)
	if r.formula != "" {
		fmt.Fprintf(model, "  true : %s;\n", r.formula)
	} else {
		for i, value := range r.values {
			fmt.Fprintf(model, "  %s : %s;\n", guards[i], prismNumber(value))
		}
	}
	model.WriteString("endrewards\n")
}

// prismNumber gives a point to each integer that passes 32 bits, which PRISM would refuse. It stays exact.
func prismNumber(text string) string {
	parts := strings.Split(text, "/")
	for k, part := range parts {
		if _, err := strconv.ParseInt(part, 10, 32); err != nil && !strings.ContainsAny(part, ".e") {
			parts[k] += ".0"
		}
	}
	return strings.Join(parts, "/")
}

// prismWords are reserved by PRISM or by Storm.
var prismWords = strings.Fields(`A atLeastOneOf atMostOneOf bool C ceil clock const csg ctmc ctmdp deadlock double dtmc
	E endinit endinvariant endmodule endobservables endplayer endrewards endsystem exactlyOneOf F false filter floor
	formula func G global I init int invariant label log lts ma max maxmax maxmin mdp min minmax minmin mod module
	nondeterministic observable observables of P player Pmax Pmaxmax Pmaxmin Pmin Pminmax Pminmin pomdp popta pow prob
	probabilistic pta R rate rewards Rmax Rmaxmax Rmaxmin Rmin Rminmax Rminmin round S smg stochastic system
	true U W X`)

var notInIdentifier = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// prismNames turns names such as "relays[0]" or "λ" into distinct identifiers.
func prismNames(names []string) (identifiers []string) {
	taken := map[string]bool{}
	for k, name := range names {
		identifier := strings.Trim(notInIdentifier.ReplaceAllString(name, "_"), "_")
		if identifier == "" || identifier[0] <= '9' {
			identifier = fmt.Sprint("v", k+1)
		}
		for taken[identifier] || slices.Contains(prismWords, identifier) {
			identifier += "_"
		}
		taken[identifier] = true
		identifiers = append(identifiers, identifier)
	}
	return identifiers
}
