package chains

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"relayproof/arith"
	"relayproof/cmd/verify/internal/chainfile"
)

// stateFinder finds the states that flags name: by name, then by a name's value as a number, and last by position.
type stateFinder struct {
	chain chainfile.Chain
	// spelling is the form in which names are compared.
	spelling func(name string) string
	note     func(format string, arguments ...any)
	// Both indexes are built on first use, since there may be millions of names.
	byName  func() map[string]int
	byValue func() map[string][]int
}

func newStateFinder(chain chainfile.Chain, spelling func(string) string, note func(string, ...any)) stateFinder {
	byName := func() map[string]int {
		states := make(map[string]int, len(chain.Names))
		for state, name := range chain.Names {
			states[spelling(name)] = state
		}
		return states
	}
	byValue := func() map[string][]int {
		states := map[string][]int{}
		for state, name := range chain.Names {
			if value, err := arith.ParseRat(name); err == nil {
				states[value.String()] = append(states[value.String()], state)
			}
		}
		return states
	}
	return stateFinder{chain, spelling, note, sync.OnceValue(byName), sync.OnceValue(byValue)}
}

// name is what the output calls a state.
func (f stateFinder) name(state int) string {
	if f.chain.Names == nil {
		return strconv.Itoa(state)
	}
	return f.chain.Names[state]
}

// named returns the states of that name, or else those whose names are the same number.
func (f stateFinder) named(text string) []int {
	for _, name := range []string{text, strings.TrimSpace(text)} {
		if state, isName := f.byName()[f.spelling(name)]; isName {
			return []int{state}
		}
	}
	value, err := arith.ParseRat(strings.TrimSpace(text))
	if err != nil {
		return nil
	}
	return f.byValue()[value.String()]
}

func (f stateFinder) position(text string) (state int, exists bool) {
	state, err := strconv.Atoi(strings.TrimSpace(text))
	return state, err == nil && state >= 0 && state < len(f.chain.Rows)
}

func (f stateFinder) exists(text string) bool {
	_, isPosition := f.position(text)
	return isPosition || f.named(text) != nil
}

// one finds a single state, and notes which it took where a position could be misread.
func (f stateFinder) one(flag, text string) (int, error) {
	switch states := f.named(text); {
	case len(states) == 1:
		return states[0], nil
	case len(states) > 1:
		return 0, fmt.Errorf("%.40q could be the state %.40q or %.40q; give %s the name as it is written",
			text, f.name(states[0]), f.name(states[1]), flag)
	}
	state, exists := f.position(text)
	switch first := f.chain.FirstIndex; {
	case !exists:
		return 0, f.missing(flag, text)
	case f.chain.Names != nil:
		f.note("%s %d counts from 0, and is the state %.40q", flag, state, f.name(state))
	case first != 0:
		f.note("%s %d counts from 0, as the output does, and is the file's state %d", flag, state, state+first)
	}
	return state, nil
}

func (f stateFinder) missing(flag, text string) error {
	caseless := chainfile.Options{IgnoreCase: true}.Spelling
	wanted := caseless(text)
	if twin := slices.IndexFunc(f.chain.Names, func(name string) bool { return caseless(name) == wanted }); twin >= 0 {
		return fmt.Errorf("there is no state %.40q; give %s %.40q, or add --ignore-case", text, flag, f.name(twin))
	}
	last := len(f.chain.Rows) - 1
	if f.chain.Names == nil && f.chain.FirstIndex != 0 {
		return fmt.Errorf("there is no state %.40q; %s counts from 0 to %d, where the file counts from %d",
			text, flag, last, f.chain.FirstIndex)
	}
	return fmt.Errorf("there is no state %.40q; give %s a state's name, or a number from 0 to %d", text, flag, last)
}

// all finds the states of several lists, in ascending order and each once.
func (f stateFinder) all(flag string, lists []string) (states []int, err error) {
	for _, list := range lists {
		texts, err := f.split(flag, list)
		if err != nil {
			return nil, err
		}
		for _, text := range texts {
			state, err := f.one(flag, text)
			if err != nil {
				return nil, err
			}
			states = append(states, state)
		}
	}
	slices.Sort(states)
	return slices.Compact(states), nil
}

// split cuts a list at those commas that are not within a name. A list that
// is a name as a whole stays whole, so that every state can be given.
func (f stateFinder) split(flag, list string) ([]string, error) {
	parts := strings.Split(list, ",")
	if len(parts) == 1 {
		return parts, nil
	}
	if f.named(list) != nil {
		if !slices.ContainsFunc(parts, func(part string) bool { return !f.exists(part) }) {
			f.note("%s %.40q was read as one state; for several, give each its own %[1]s", flag, list)
		}
		return []string{list}, nil
	}
	ways, lastStart := f.readings(parts)
	switch ways[len(parts)] {
	case 0:
		stuck := len(parts) - 1
		for ways[stuck] == 0 {
			stuck--
		}
		return nil, f.missing(flag, parts[stuck])
	case several:
		return nil, fmt.Errorf("%.60q can be cut into states in several ways; give each its own %s", list, flag)
	}
	var texts []string
	for end := len(parts); end > 0; end = lastStart[end] {
		texts = append(texts, strings.Join(parts[lastStart[end]:end], ","))
	}
	slices.Reverse(texts)
	return texts, nil
}

// several is where the count of readings stops.
const several = 2

// readings counts the ways to read the first k parts as states, and says where the last state starts in one of them.
func (f stateFinder) readings(parts []string) (ways, lastStart []int) {
	longest := 1
	for _, name := range f.chain.Names {
		longest = max(longest, strings.Count(name, ",")+1)
	}
	ways, lastStart = make([]int, len(parts)+1), make([]int, len(parts)+1)
	ways[0] = 1
	for end := 1; end <= len(parts); end++ {
		for start := max(0, end-longest); start < end; start++ {
			if ways[start] > 0 && f.exists(strings.Join(parts[start:end], ",")) {
				ways[end] = min(several, ways[end]+ways[start])
				lastStart[end] = start
			}
		}
	}
	return ways, lastStart
}
