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

	// Plot has no panels if nothing varies.
	Plot figure.Figure
}

// ModelClaim is a finding, with the command that shows its counterexample if it has one.
type ModelClaim struct {
	slot.Finding
	Command string
}

// Holds reports whether the verdict is in the claim's favour.
func (c ModelClaim) Holds() bool { return c.Verdict == slot.Proved || c.Verdict == slot.Certified }

// Holding lists the claims that hold.
func (m *Model) Holding() []ModelClaim { return m.claimsThatHold(true) }

// Findings lists the other claims.
func (m *Model) Findings() []ModelClaim { return m.claimsThatHold(false) }

func (m *Model) claimsThatHold(holds bool) []ModelClaim {
	return slices.DeleteFunc(slices.Clone(m.Claims), func(c ModelClaim) bool { return c.Holds() != holds })
}

// Answer says in one sentence what the verdicts come to.
func (m *Model) Answer() string {
	if len(m.Claims) == 0 {
		return "The model makes no claims."
	}
	return fmt.Sprintf("Claims that hold: %d of %d.", len(m.Holding()), len(m.Claims))
}

// Write puts the report in dir, as [Report.Write] does.
func (m *Model) Write(dir string, program Program, formats []figure.Format) error {
	var figures []figure.Figure
	if m.Plot.Panels != nil {
		figures = append(figures, m.Plot)
	}
	files, err := dataFiles(m.tables(), figures, formats)
	if err != nil {
		return err
	}
	// A user's text gets no typesetting, so the template escapes all of it.
	functions := template.FuncMap{"prose": func(text string) string { return text }, "formula": userFormula}
	content := struct {
		*Model
		Formulas []equation
		Values   [][]string
	}{m, m.equations(), m.valueTable()}
	if files[pageFile], err = render("model.html", functions, content, files); err != nil {
		return err
	}
	return writeFolder(dir, m.manifest(program), files)
}

// ModelDigits is the precision of a model's values.
const ModelDigits = digits

func (m *Model) manifest(program Program) Manifest {
	return Manifest{
		Program: program,
		Inputs: map[string]string{
			modelInput: m.Name,
			"rules":    Checksum([]byte(m.Rules)),
			"set":      strings.Join(m.Settings, " "),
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
		With("command", table.Text(c.Command))
}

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
