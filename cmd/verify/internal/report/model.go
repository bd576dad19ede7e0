package report

// The report on a user's slot model.

import (
	"cmp"
	"fmt"
	"html/template"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/cmd/verify/internal/figure"
	"relayproof/cmd/verify/internal/table"
	"relayproof/slot"
)

// Model is what was found about a slot model. All of its text may be a user's.
type Model struct {
	// Name is the file's, without its folder.
	Name, Rules string
	// Settings are the values of --set, as given.
	Settings []string
	// Fixed names the values under which the Claims and the Derivation hold, if any were set.
	Fixed string
	// Swept names the settings that vary in the plot.
	Swept  string
	Claims []ModelClaim

	Derivation slot.Derivation
	// NoFormulas says why there is no Derivation.
	NoFormulas string

	// Result has a value for each of Names, at the parameters in Point.
	Point  string
	Names  []string
	Result slot.Result
	// Undecided says why there is no Result, if stability could not be decided.
	Undecided string
	Counters  int

	// Plot has no panels if nothing varies.
	Plot figure.Figure

	// IsCutShort means that the time ran out on the claims or the formulas.
	IsCutShort bool
}

// ModelClaim is a finding, with the command that shows its counterexample if it has one.
type ModelClaim struct {
	slot.Finding
	Command string
}

// Proved lists the claims that are.
func (m *Model) Proved() []ModelClaim { return m.claimsThatAre(slot.Proved) }

// Tested lists the claims that hold at the points tried, and are not proved.
func (m *Model) Tested() []ModelClaim { return m.claimsThatAre(slot.Certified) }

// Findings lists the other claims.
func (m *Model) Findings() []ModelClaim { return m.claimsThatAre(slot.Refuted, slot.Undecided) }

func (m *Model) claimsThatAre(verdicts ...slot.Verdict) []ModelClaim {
	isOther := func(c ModelClaim) bool { return !slices.Contains(verdicts, c.Verdict) }
	return slices.DeleteFunc(slices.Clone(m.Claims), isOther)
}

// Answer says what the verdicts come to.
func (m *Model) Answer() string {
	if len(m.Claims) == 0 {
		return "The model makes no claims."
	}
	tally := Tally{}
	for _, c := range m.Claims {
		tally[c.Verdict]++
	}
	return tally.String()
}

// Growth says what happens in a model that is unstable.
func (m *Model) Growth() string { return Growth(m.Result, m.Counters) }

// Growth takes an unstable result, and names the counters that grow, if the model has several.
func Growth(r slot.Result, counters int) string {
	names, last := strings.Join(r.Growing, " or "), len(r.Growing)-1
	verb := "grow"
	if r.Classes != 1 {
		verb = "can grow"
	} else if last == 0 {
		verb = "grows"
	}
	switch {
	case r.Drift.Text != "" && counters == 1:
		return fmt.Sprintf("a large counter moves by %s a slot on average", r.Drift)
	case r.Drift.Text != "" && last == 0:
		return fmt.Sprintf("%s %s by %s a slot on average", names, verb, r.Drift)
	case r.Drift.Text != "":
		return fmt.Sprintf("%s and %s %s, the fastest by %s a slot on average",
			strings.Join(r.Growing[:last], ", "), r.Growing[last], verb, r.Drift)
	case r.Classes > 1:
		return names + " can grow without bound"
	}
	return strings.Join(r.Growing, " + ") + " has no finite mean in the long run"
}

// Write puts the report in dir, as [Report.Write] does.
func (m *Model) Write(dir string, program Program, formats []figure.Format) error {
	files, err := m.files(formats)
	if err != nil {
		return err
	}
	return writeFolder(dir, m.manifest(program), files)
}

func (m *Model) files(formats []figure.Format) (map[string][]byte, error) {
	var figures []figure.Figure
	if m.Plot.Panels != nil {
		figures = append(figures, m.Plot)
	}
	files, err := dataFiles(m.tables(), figures, formats)
	if err != nil {
		return nil, err
	}
	// A user's text gets no typesetting, so the template escapes all of it.
	asItIs := func(text string) string { return text }
	functions := template.FuncMap{"prose": asItIs, "formula": userFormula, "forPeople": ForPeople}
	content := struct {
		*Model
		Formulas []equation
		Values   [][]string
	}{m, m.equations(), m.valueTable()}
	files[pageFile], err = render("model.html", functions, content, files)
	return files, err
}

// ModelDigits is the precision of a model's values.
const ModelDigits = digits

func (m *Model) manifest(program Program) Manifest {
	return Manifest{
		Program: program,
		Inputs: map[string]string{
			modelInput: m.Name,
			rulesInput: Checksum([]byte(m.Rules)),
			setInput:   strings.Join(m.Settings, " "),
		},
		Seeds:     map[string]string{},
		Precision: map[string]int{"figure_digits": ModelDigits, "max_bits": decimal.MaxBits},
	}
}

func (m *Model) tables() map[string][]table.Row {
	tables := map[string][]table.Row{claimsFile: arith.Map(m.Claims, modelClaimRow), valuesFile: nil}
	for k, name := range m.Names {
		value := decimal.ValueOf(m.Result.Values[k], m.Result.Method)
		tables[valuesFile] = append(tables[valuesFile], withValue(table.Row{}.With("name", table.Text(name)), value))
	}
	add := func(name string, f slot.Formula) {
		if f.Python != "" {
			row := table.Row{}.With("name", table.Text(name)).With("formula", table.Text(f.Python))
			tables[formulasFile] = append(tables[formulasFile], row)
		}
	}
	for k, name := range m.Derivation.Names {
		add(name, m.Derivation.Formulas[k])
	}
	// The brackets keep these apart from any name in the model.
	add("(stable if)", m.Derivation.StableIf)
	add("(kernel)", m.Derivation.Kernel)
	for _, relation := range m.Derivation.Relations {
		add("(relation)", relation)
	}
	if m.Plot.Panels != nil {
		tables[m.Plot.Name+".csv"] = pointRows(m.Plot)
	}
	return tables
}

func modelClaimRow(c ModelClaim) table.Row {
	return table.Row{}.
		With("id", table.Text(c.Label)).
		With("verdict", table.Text(c.Verdict)).
		With("evidence", table.Text(c.Evidence)).
		With("command", table.Text(c.Command)).
		With("assumes", AssumesCell(c.Finding))
}

// AssumesCell is for CSV, which has no lists.
func AssumesCell(f slot.Finding) table.Cell { return table.Text(strings.Join(f.Assumes, "; ")) }

func (m *Model) equations() (shown []equation) {
	for k, name := range m.Derivation.Names {
		shown = append(shown, userEquation(name, m.Derivation.Formulas[k]))
	}
	return shown
}

func (m *Model) valueTable() [][]string {
	rows := [][]string{{"name", "value"}}
	for k, name := range m.Names {
		value := m.Result.Values[k]
		text := cmp.Or(value.Text, "no value")
		if value.Bound != "" {
			text = "smaller in size than " + value.Bound
		}
		rows = append(rows, []string{name, text})
	}
	return rows
}
