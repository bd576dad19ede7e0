package expr

import (
	"maps"
	"slices"
	"strings"
)

// maxWeight bounds a formula with its definitions written out and its powers
// multiplied out. A few lines that square one another would otherwise take years.
const maxWeight = 100_000

// checker finds unknown names, wrong calls, cycles and formulas that are too large.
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
		cycle := strings.Join(c.open[start:], " → ")
		return 0, errorAt(d.At, "%s is circular: %s → %s; define it without itself", d.Name, cycle, d.Name)
	}
	if len(c.open) > MaxNesting {
		return 0, errorAt(d.At, "definitions nest deeper than %d levels at %s; write some out", MaxNesting, d.Name)
	}
	c.open = append(c.open, d.Name)
	weight, err := c.weigh(d.Body, d.Parameters)
	c.open = c.open[:len(c.open)-1]
	c.weights[d.Name] = weight
	return weight, err
}

// weigh bounds both the steps that evaluating n takes and the length of its exact value.
func (c *checker) weigh(n *Node, parameters []string) (int, error) {
	total := 0
	heaviest := 1
	for _, operand := range n.operands {
		weight, err := c.weigh(operand, parameters)
		if err != nil {
			return 0, err
		}
		total += weight
		heaviest = max(heaviest, weight)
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
			return 0, errorAt(n.at, "%s is not a definition of the sheet, so its limit cannot be taken",
				n.operands[0].name)
		}
	case name:
		weight, err := c.weighName(n, parameters)
		if err != nil {
			return 0, err
		}
		// Any term of the definition may stand for the heaviest argument. The cap
		// keeps the product from overflowing, and still puts it over the limit.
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
		return 0, errorAt(n.at, "unknown name %.40q; the symbols are %s", n.name, strings.Join(c.suggestions(), ", "))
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

// suggestions lists the vocabulary, and the definitions too unless they outnumber it.
func (c *checker) suggestions() []string {
	names := slices.Collect(maps.Keys(c.vocabulary))
	if len(c.index) <= len(names) {
		names = slices.AppendSeq(names, maps.Keys(c.index))
	}
	slices.Sort(names)
	return names
}
