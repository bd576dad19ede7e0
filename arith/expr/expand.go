package expr

import (
	"slices"

	"relayproof/arith"
)

// Expand writes the body of each definition in place of its uses, once: the bodies are not expanded in turn.
// A use with primes passes them to the body, so it is expanded only if that is a call with the same first argument.
func (n *Node) Expand(definitions []Definition) *Node {
	expanded := *n
	if n.operands != nil {
		expanded.operands = arith.Map(n.operands, func(operand *Node) *Node { return operand.Expand(definitions) })
	}
	k := slices.IndexFunc(definitions, func(d Definition) bool { return d.fits(n) })
	if k < 0 {
		return &expanded
	}
	var arguments []Definition
	for i, parameter := range definitions[k].Parameters {
		arguments = append(arguments, Definition{Name: parameter, Body: expanded.operands[i]})
	}
	body := definitions[k].Body.Expand(arguments)
	body.primes += n.primes
	return body
}

// fits reports whether the body can stand in for the use.
func (d Definition) fits(use *Node) bool {
	if use.kind != name || use.name != d.Name || len(use.operands) != len(d.Parameters) {
		return false
	}
	if use.primes == 0 {
		return true
	}
	isCall := d.Body.kind == name && d.Body.operands != nil && d.Parameters != nil
	return isCall && d.Body.operands[0].String() == d.Parameters[0]
}
