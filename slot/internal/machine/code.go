package machine

import (
	"math/big"

	"relayproof/slot/internal/syntax"
)

type opcode uint8

// The comments give what an instruction's number means, where it has one.
const (
	opConstant opcode = iota
	opLoad            // the variable
	opStore           // the variable
	opDeclare         // likewise, for an assignment at the top level
	opPop
	opDuplicate
	opArithmetic
	opUpdate
	opCompare
	opNot
	opList   // the count of items
	opTuple  // the count of items
	opUnpack // the count of items
	opIndex
	opSlice
	opStoreIndex
	opStoreSlice
	opDrain
	opIterate
	opClosure // the count of defaults
	opCall    // the count of arguments, the named ones included
	opReturn
	opYield

	// From here on the number is the place to jump to.
	opJump
	opJumpUnless
	opChoose // likewise, in an expression
	opAnd
	opOr
	opNext
)

type instruction struct {
	opcode   opcode
	operator operator
	number   int
	// outward counts the functions between this one and a variable's owner.
	outward  int
	constant value
	function *function
	keywords []string
	at       syntax.Position
}

type operator uint8

const (
	plus operator = iota
	minus
	times
	over
	floorOver
	modulo
	power
	equal
	unequal
	below
	atMost
	above
	atLeast
)

var operatorSigns = []string{"+", "-", "*", "/", "//", "%", "**", "==", "!=", "<", "<=", ">", ">="}

func (o operator) String() string { return operatorSigns[o] }

// holds reports whether a comparison is true, given the sign of left - right.
func (o operator) holds(sign int) bool {
	switch o {
	case equal:
		return sign == 0
	case unequal:
		return sign != 0
	case below:
		return sign < 0
	case atMost:
		return sign <= 0
	case above:
		return sign > 0
	}
	return sign >= 0
}

type function struct {
	name string
	// at tells apart the functions of one source.
	at syntax.Position
	// def is nil for a comprehension and for the top level.
	def        *syntax.Def
	parameters int
	// variables begin with the parameters. A temporary has no name.
	variables   []string
	code        []instruction
	isGenerator bool
	isBuiltIn   bool
	// captured has a bit for each variable that an inner function reads.
	captured big.Int
	// live has, for each place in the code and for its end, a bit for each variable that may yet be read.
	live []big.Int
}

// findLiveVariables lets paths merge that differ only in values which no longer matter.
func (f *function) findLiveVariables() {
	f.live = make([]big.Int, len(f.code)+1)
	f.live[len(f.code)].Set(&f.captured)
	for changed := true; changed; {
		changed = false
		for place := len(f.code) - 1; place >= 0; place-- {
			live := f.liveBefore(place)
			if live.Cmp(&f.live[place]) != 0 {
				f.live[place].Set(live)
				changed = true
			}
		}
	}
}

func (f *function) liveBefore(place int) *big.Int {
	in, live := &f.code[place], new(big.Int)
	if in.opcode != opJump && in.opcode != opReturn {
		live.Set(&f.live[place+1])
	}
	switch {
	case in.opcode >= opJump:
		live.Or(live, &f.live[in.number])
	case in.opcode == opStore:
		live.SetBit(live, in.number, 0)
	case in.opcode == opLoad && in.outward == 0:
		live.SetBit(live, in.number, 1)
	}
	return live.Or(live, &f.captured)
}
