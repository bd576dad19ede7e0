package expr

import (
	"slices"
)

// Definition gives a name to a formula.
type Definition struct {
	Name       string
	Parameters []string
	Body       *Node
	// Reference is the label in the comment above, such as "(6)".
	Reference string
	At        Position
}

func (d Definition) String() string { return d.Head().String() + " = " + d.Body.String() }

// Head is the left side: the name, with its parameters as arguments.
func (d Definition) Head() *Node {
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
