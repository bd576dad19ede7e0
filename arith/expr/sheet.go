package expr

import (
	"maps"
	"slices"
	"strings"
)

// maxWeight bounds a formula with its definitions written out and its powers
// multiplied out. A few lines that square one another would otherwise take years.
const maxWeight = 100_000

// Definition gives a name to a formula.
type Definition struct {
	Name       string
	Parameters []string
	Body       *Node
	// Reference is the label in the comment above, such as "(6)".
	Reference string
	At        Position
}

func (d Definition) String() string { return d.head().String() + " = " + d.Body.String() }

func (d Definition) head() *Node {
	head := &Node{kind: name, name: d.Name}
	for _, parameter := range d.Parameters {
		head.operands = append(head.operands, &Node{kind: name, name: parameter})
	}
	return head
}

// Vocabulary lists the names that a sheet may use without defining them, each
// with the numbers of arguments that it takes: {0} for a plain symbol.
type Vocabulary map[string][]int

// Sheet is a set of definitions, free of unknown names and of cycles. It never changes.
type Sheet struct {
	definitions []Definition
	index       map[string]int
	vocabulary  Vocabulary
}

// ParseDefinitions reads definitions, each starting on a new line.
func ParseDefinitions(source string) ([]Definition, error) {
	p, err := newParser(source)
	if err != nil {
		return nil, err
	}
	var definitions []Definition
	for p.peek().kind != endToken {
		if p.next > 0 && p.tokens[p.next-1].at.Line == p.peek().at.Line {
			return nil, p.missingOperator()
		}
		d, err := p.definition()
		if err != nil {
			return nil, err
		}
		definitions = append(definitions, d)
	}
	return definitions, nil
}

// NewSheet checks the definitions against one another and the vocabulary.
func NewSheet(definitions []Definition, vocabulary Vocabulary) (*Sheet, error) {
	s := &Sheet{definitions, map[string]int{}, vocabulary}
	for i, d := range definitions {
		if earlier, defined := s.Lookup(d.Name); defined {
			return nil, errorAt(d.At, "%s is already defined on line %d; keep one definition", d.Name, earlier.At.Line)
		}
		if vocabulary[d.Name] != nil {
			return nil, errorAt(d.At, "%s is a symbol of the model and cannot be defined; choose another name", d.Name)
		}
		s.index[d.Name] = i
	}
	c := checker{Sheet: s, weights: map[string]int{}}
	for _, d := range definitions {
		if _, err := c.definition(d); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// Definitions returns the definitions in the order written.
func (s *Sheet) Definitions() []Definition { return slices.Clone(s.definitions) }

// Lookup returns the named definition, if there is one.
func (s *Sheet) Lookup(name string) (Definition, bool) {
	i, defined := s.index[name]
	if !defined {
		return Definition{}, false
	}
	return s.definitions[i], true
}

// Check returns an error if the formula uses a name that is not in the sheet or
// its vocabulary, or is too large.
func (s *Sheet) Check(n *Node) error {
	c := checker{Sheet: s, weights: map[string]int{}}
	_, err := c.weigh(n, nil)
	return err
}

// Uses returns the set of names that the formulas depend on, directly or through definitions.
func (s *Sheet) Uses(formulas ...*Node) map[string]bool {
	used := map[string]bool{}
	var follow func(body *Node, parameters []string)
	follow = func(body *Node, parameters []string) {
		body.walk(func(n *Node) {
			if n.kind != name || used[n.name] || slices.Contains(parameters, n.name) {
				return
			}
			used[n.name] = true
			if d, defined := s.Lookup(n.name); defined {
				follow(d.Body, d.Parameters)
			}
		})
	}
	for _, n := range formulas {
		follow(n, nil)
	}
	return used
}

// arities returns the numbers of arguments that a name takes, or nil if it is unknown.
func (s *Sheet) arities(name string, parameters []string) []int {
	if slices.Contains(parameters, name) {
		return []int{0}
	}
	if d, defined := s.Lookup(name); defined {
		return []int{len(d.Parameters)}
	}
	return s.vocabulary[name]
}

type checker struct {
	*Sheet
	weights map[string]int
	open    []string // definitions being checked, outermost first
}

func (c *checker) definition(d Definition) (int, error) {
	if weight, done := c.weights[d.Name]; done {
		return weight, nil
	}
	if start := slices.Index(c.open, d.Name); start >= 0 {
		return 0, errorAt(d.At, "%s is circular: %s → %[1]s; define it without itself", d.Name, strings.Join(c.open[start:], " → "))
	}
	if len(c.open) > MaxNesting {
		return 0, errorAt(d.At, "definitions nest deeper than %d levels at %s; write some out", MaxNesting, d.Name)
	}
	c.open = append(c.open, d.Name)
	weight, err := c.weigh(d.Body, d.Parameters)
	c.open, c.weights[d.Name] = c.open[:len(c.open)-1], weight
	return weight, err
}

// weigh bounds both the steps that evaluating n takes and the length of its exact value.
func (c *checker) weigh(n *Node, parameters []string) (int, error) {
	total, heaviest := 0, 1
	for _, operand := range n.operands {
		weight, err := c.weigh(operand, parameters)
		if err != nil {
			return 0, err
		}
		total, heaviest = total+weight, max(heaviest, weight)
	}
	switch n.kind {
	case number:
		total = 1 + (n.value.Num().BitLen()+n.value.Denom().BitLen())/16
	case power:
		if exponent, whole := n.operands[1].wholeNumber(); whole {
			total = heaviest * max(1, int(exponent.Int64()), -int(exponent.Int64()))
		}
	case negation, complement, exponential:
		total++
	case limit:
		if _, defined := c.Lookup(n.operands[0].name); !defined {
			return 0, errorAt(n.at, "%s is not a definition of the sheet, so its limit cannot be taken", n.operands[0].name)
		}
	case name:
		weight, err := c.weighName(n, parameters)
		if err != nil {
			return 0, err
		}
		total += min(weight, maxWeight/heaviest+1) * heaviest
	}
	if total > maxWeight {
		return 0, errorAt(n.at, "written out in full, this part has over %d terms; simplify it", maxWeight)
	}
	return total, nil
}

func (c *checker) weighName(n *Node, parameters []string) (int, error) {
	arities := c.arities(n.name, parameters)
	d, defined := c.Lookup(n.name)
	switch {
	case arities == nil:
		names := slices.Collect(maps.Keys(c.vocabulary))
		if len(c.index) <= len(names) {
			names = slices.AppendSeq(names, maps.Keys(c.index))
		}
		slices.Sort(names)
		return 0, errorAt(n.at, "unknown name %.40q; the symbols are %s", n.name, strings.Join(names, ", "))
	case !slices.Contains(arities, len(n.operands)) && arities[0] == 0:
		return 0, errorAt(n.at, "%s takes no arguments; write products with *", n.name)
	case !slices.Contains(arities, len(n.operands)):
		return 0, errorAt(n.at, "%s takes %d arguments, not %d", n.name, arities[0], len(n.operands))
	case defined && !slices.Contains(parameters, n.name):
		return c.definition(d)
	case n.primes > 0:
		return 0, errorAt(n.at, "%s is not a definition of the sheet, so its derivative cannot be taken", n.name)
	}
	return 1, nil
}
