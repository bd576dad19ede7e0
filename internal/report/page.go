package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"slices"
	"strings"

	"relayproof/arith"
	"relayproof/arith/expr"
	"relayproof/internal/report/figure"
	"relayproof/pgf"
	"relayproof/verify"
)

//go:embed page.html
var pageSource string

type pageGroup struct {
	ID       verify.Group
	Title    string
	Findings []verify.Finding
}

// page typesets the report around the figures' SVG files.
func (r *Report) page(files map[string][]byte) ([]byte, error) {
	page, err := template.New(pageFile).Funcs(template.FuncMap{
		// Both are our own output, and hold no text of a user's.
		"formulas": func(f verify.Finding) []template.HTML {
			return arith.Map(f.Definitions(pgf.Sheet()), func(d expr.Definition) template.HTML { return template.HTML(d.MathML()) })
		},
		"image": func(f figure.Figure) template.URL {
			return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(files[f.Name+".svg"]))
		},
		"prose": func(f verify.Finding) string { return strings.TrimSuffix(f.Evidence, " See: "+f.Command) },
	}).Parse(pageSource)
	if err != nil {
		return nil, err
	}
	groups := []pageGroup{
		{ID: verify.Formulas, Title: "The formulas"}, {ID: verify.Statements, Title: "Statements in the text"},
		{ID: verify.Results, Title: "The numerical results"}, {ID: verify.Extensions, Title: "Beyond the paper"},
	}
	for i, g := range groups {
		groups[i].Findings = slices.DeleteFunc(slices.Clone(r.Findings), func(f verify.Finding) bool { return f.Group != g.ID })
	}
	var out bytes.Buffer
	err = page.Execute(&out, struct {
		Summary []string
		Groups  []pageGroup
		Figures []figure.Figure
	}{verify.Summary(r.Findings), groups, r.figures})
	return out.Bytes(), err
}
