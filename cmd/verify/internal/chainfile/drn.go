package chainfile

// The reader of Storm's DRN.

import (
	"errors"
	"strings"
)

// drnReader holds the state of reading a DRN file.
type drnReader struct {
	*matrix
	options        Options
	section, state string
}

func readDRN(text string, options Options) (*matrix, error) {
	r := drnReader{options: options}
	for number, line := range lines(text) {
		if err := r.readLine(number, strings.TrimSpace(line)); err != nil {
			return nil, err
		}
	}
	if r.matrix == nil {
		return nil, errors.New("the DRN file has no @nr_states; it may be cut short")
	}
	return r.matrix, nil
}

func (r *drnReader) readLine(number int, line string) error {
	key, value, hasColon := strings.Cut(line, ":")
	fields := strings.Fields(line)
	switch {
	case isComment(line):
	case key == "@type":
		return checkType(number, strings.TrimSpace(value), r.options)
	case key == "@value_type" && strings.Contains(value, "interval"):
		return otherModel(number, "interval DTMC")
	case line[0] == '@':
		r.section = key
	case r.section == "@parameters":
		return lineError(number, "the model is parametric, in %.40q; %s", line, useSlotModel)
	case r.section == "@placeholders":
		return lineError(number, "placeholders are not read; export with Storm's --no-drn-placeholders")
	case r.section == "@nr_states":
		size, err := readSize(number, line)
		if err != nil {
			return err
		}
		r.matrix = newMatrix(size, 0)
	case r.section != "@model" || fields[0] == "action":
	case fields[0] == "state" && len(fields) > 1:
		r.state = fields[1]
	case r.matrix == nil || !hasColon:
		return lineError(number, "%.40q is out of place; "+
			`a DRN file has @nr_states, then states with lines "target : probability"`, line)
	default:
		return r.add(number, r.state, strings.TrimSpace(key), value)
	}
	return nil
}
