package machine

import (
	"slices"

	"relayproof/slot/internal/syntax"
)

// call starts a call. The last of the arguments go with the keywords.
func (r *Runner) call(callee value, arguments []value, keywords []string) {
	switch callee := callee.(type) {
	case *closure:
		f := r.bind(callee, arguments, keywords)
		if f.function.isGenerator {
			r.current().push(f)
		} else {
			r.enter(f)
		}
	case *native:
		r.checkUse(callee, len(arguments)-len(keywords), keywords)
		if result := callee.run(r, arguments, keywords); result != nil {
			r.current().push(result)
		}
	default:
		r.fail("%s is not a function; write a product with *, and an index with [ ]", callee.describe())
	}
}

// callLibrary returns nil, which a native returns to say that its result comes later.
func (r *Runner) callLibrary(name string, arguments []value, keywords []string) value {
	r.call(r.program.builtIn[name], arguments, keywords)
	return nil
}

// operandRoom spares most frames a second allocation.
const operandRoom = 6

func (r *Runner) newFrame(f *function, parent *frame) *frame {
	count := len(f.variables)
	r.spend(operandRoom + count)
	values := make([]value, count, count+operandRoom)
	return &frame{identity: r.newIdentity(), function: f, parent: parent, values: values}
}

func (r *Runner) bind(c *closure, arguments []value, keywords []string) *frame {
	f, names := r.newFrame(c.function, c.parent), c.function.variables[:c.function.parameters]
	unnamed := len(arguments) - len(keywords)
	if unnamed > len(names) {
		r.fail("this call has %d arguments, and the function takes at most %d; remove some", unnamed, len(names))
	}
	copy(f.values, arguments[:unnamed])
	for k, keyword := range keywords {
		place := slices.Index(names, keyword)
		switch {
		case place < 0:
			r.fail(
				"the function has no argument %s; %s",
				syntax.Quote(keyword),
				syntax.Suggest(keyword, names, "remove it"),
			)
		case place < unnamed:
			r.fail("the argument %s is given twice; remove one", syntax.Quote(keyword))
		}
		f.values[place] = arguments[unnamed+k]
	}
	firstDefault := len(names) - len(c.defaults)
	for place, name := range names {
		switch {
		case f.values[place] != nil:
		case place < firstDefault:
			r.fail("this call lacks the argument %s; give it a value", syntax.Quote(name))
		default:
			f.values[place] = c.defaults[place-firstDefault]
		}
	}
	return f
}

func (r *Runner) checkUse(n *native, unnamed int, keywords []string) {
	switch {
	case unnamed < n.fewest || unnamed > n.most || len(keywords) > 0 && !n.takesKeywords:
		r.fail("these arguments do not fit; write %s", n.usage)
	case n.place == inSlot && r.loader != nil:
		r.fail("%s happens in a slot, and this runs once at the top level; move it into def slot", n.usage)
	case n.place == atTopLevel && r.loader == nil:
		r.fail("%s belongs at the top level, and this runs in a slot; move it out of def slot", n.usage)
	}
}
