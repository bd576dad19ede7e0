package chainfile

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"

	"relayproof/arith"
)

// Target is a format to export to.
type Target string

const (
	PRISM        Target = "prism"
	Tra          Target = "tra"
	DRN          Target = "drn"
	MatrixMarket Target = "mtx"
)

// Part is one file of an export. Those after the first go beside it, under their own extensions.
type Part struct {
	Extension string
	Content   []byte
}

// Writer returns the function that writes a target's files. The title goes into a comment, where the format has them.
func Writer(target Target) (func(e *Export, title string) []Part, error) {
	switch target {
	case PRISM:
		return (*Export).prism, nil
	case Tra:
		return (*Export).explicit, nil
	case DRN:
		return (*Export).drn, nil
	case MatrixMarket:
		return (*Export).matrixMarket, nil
	}
	return nil, fmt.Errorf("unknown export format %.40q; give --to prism, tra, drn or mtx", target)
}

// assignments writes each variable and its value by the layout, joined by " & ".
func (e *Export) assignments(s exportedState, layout string) string {
	parts := make([]string, len(s.values))
	for k, value := range s.values {
		parts[k] = fmt.Sprintf(layout, e.variables[k], value)
	}
	return strings.Join(parts, " & ")
}

func (s exportedState) tuple() string {
	return "(" + strings.Join(arith.Map(s.values, strconv.Itoa), ",") + ")"
}

func (e *Export) transitions() (count int) {
	for _, s := range e.states {
		count += len(s.targets)
	}
	return count
}

func (e *Export) isFractional() bool {
	for _, s := range e.states {
		if strings.Contains(strings.Join(s.probabilities, s.accepted), "/") {
			return true
		}
	}
	return false
}

const properties = `"packets": R{"packets"}=? [ S ];
"throughput": R{"accepted"}=? [ S ];
"idle": S=? [ "empty" ];
`

func (e *Export) prism(title string) []Part {
	var model, accepted bytes.Buffer
	fmt.Fprintf(&model, "// %s\n// q1 is the source's queue and the others are the relays', at the start of a slot.\n", title)
	fmt.Fprintf(&model, "// The mean delay is packets / throughput, from these properties:\n//   %s\ndtmc\n\nmodule network\n",
		strings.ReplaceAll(strings.TrimSpace(properties), "\n", "\n//   "))
	var queues []string
	for k, name := range e.variables {
		fmt.Fprintf(&model, "  %s : [0..%d] init 0;\n", name, e.largest[k])
		if name[0] == 'q' {
			queues = append(queues, name)
		}
	}
	for _, s := range e.states {
		updates := make([]string, len(s.targets))
		for k, target := range s.targets {
			updates[k] = s.probabilities[k] + " : " + e.assignments(e.states[target], "(%s'=%d)")
		}
		guard := e.assignments(s, "%s=%d")
		fmt.Fprintf(&model, "  [] %s ->\n      %s;\n", guard, strings.Join(updates, "\n    + "))
		fmt.Fprintf(&accepted, "  %s : %s;\n", guard, s.accepted)
	}
	fmt.Fprintf(&model, "endmodule\n\nlabel \"empty\" = %s = 0;\n\nrewards \"packets\"\n  true : %[1]s;\nendrewards\n\nrewards \"accepted\"\n%sendrewards\n",
		strings.Join(queues, " + "), &accepted)
	return []Part{{".pm", model.Bytes()}, {".props", []byte(properties)}}
}

func (e *Export) explicit(string) []Part {
	var tra, sta, lab, rewards bytes.Buffer
	fmt.Fprintf(&tra, "# Transitions (DTMC)\n%d %d\n", len(e.states), e.transitions())
	fmt.Fprintf(&sta, "# States\n(%s)\n", strings.Join(e.variables, ","))
	lab.WriteString("# Labels\n0=\"init\" 1=\"deadlock\" 2=\"empty\"\n0: 0 2\n")
	rewarded := 0
	for i, s := range e.states {
		for k, target := range s.targets {
			fmt.Fprintf(&tra, "%d %d %s\n", i, target, s.probabilities[k])
		}
		fmt.Fprintf(&sta, "%d:%s\n", i, s.tuple())
		if s.packets > 0 {
			fmt.Fprintf(&rewards, "%d %d\n", i, s.packets)
			rewarded++
		} else if i > 0 {
			fmt.Fprintf(&lab, "%d: 2\n", i)
		}
	}
	srew := fmt.Appendf(nil, "# Reward structure \"packets\"\n# State rewards\n%d %d\n%s", len(e.states), rewarded, &rewards)
	return []Part{{".tra", tra.Bytes()}, {".sta", sta.Bytes()}, {".lab", lab.Bytes()}, {".srew", srew}}
}

func (e *Export) drn(title string) []Part {
	var out bytes.Buffer
	valueType := "double"
	if e.isFractional() {
		valueType = "rational"
	}
	fmt.Fprintf(&out, "// %s\n@type: DTMC\n@value_type: %s\n@parameters\n\n@reward_models\npackets\n@nr_states\n%d\n@nr_choices\n%[3]d\n@model\n",
		title, valueType, len(e.states))
	for i, s := range e.states {
		fmt.Fprintf(&out, "state %d [%d]", i, s.packets)
		if i == 0 {
			out.WriteString(" init")
		}
		if s.packets == 0 {
			out.WriteString(" empty")
		}
		fmt.Fprintf(&out, "\n//[%s]\n\taction 0 [0]\n", e.assignments(s, "%s=%d"))
		for k, target := range s.targets {
			fmt.Fprintf(&out, "\t\t%d : %s\n", target, s.probabilities[k])
		}
	}
	return []Part{{".drn", out.Bytes()}}
}

func (e *Export) matrixMarket(title string) []Part {
	var out bytes.Buffer
	fmt.Fprintf(&out, "%%%%MatrixMarket matrix coordinate real general\n%% %s\n%% Each row's state, as (%s):\n", title, strings.Join(e.variables, ","))
	for i, s := range e.states {
		fmt.Fprintf(&out, "%% %d %s\n", i+1, s.tuple())
	}
	fmt.Fprintf(&out, "%d %[1]d %d\n", len(e.states), e.transitions())
	for i, s := range e.states {
		for k, target := range s.targets {
			fmt.Fprintf(&out, "%d %d %s\n", i+1, target+1, s.probabilities[k])
		}
	}
	return []Part{{".mtx", out.Bytes()}}
}
