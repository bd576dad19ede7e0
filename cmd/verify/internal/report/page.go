package report

import (
	"bytes"
	"embed"
	"encoding/base64"
	"html/template"
	"regexp"
	"slices"
	"strings"

	"relayproof/cmd/verify/internal/exactform"
	"relayproof/pgf"
	"relayproof/verify"
)

//go:embed templates
var templates embed.FS

// render fills a template, which may use those of common.html and show any of the SVG files.
func render(name string, functions template.FuncMap, content any, files map[string][]byte) ([]byte, error) {
	image := func(stem string) template.URL {
		return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(files[stem+".svg"]))
	}
	page, err := template.New(name).Funcs(functions).Funcs(template.FuncMap{"image": image}).
		ParseFS(templates, "templates/common.html", "templates/drawings.html", "templates/"+name)
	if err != nil {
		return nil, err
	}
	var out bytes.Buffer
	err = page.Execute(&out, content)
	// A checkout on Windows may have given the templates other line ends.
	return bytes.ReplaceAll(out.Bytes(), []byte("\r\n"), []byte("\n")), err
}

// page typesets the report around the figures' SVG files.
func (r *Report) page(files map[string][]byte) ([]byte, error) {
	functions := template.FuncMap{
		"prose":        func(text string) template.HTML { return r.linkClaims(prose(text)) },
		"equations":    func(f verify.Finding) []equation { return equations(f.Definitions(pgf.Sheet())) },
		"command":      commandOf,
		"entry":        typesetEntry,
		"ownEquations": ownEquations,
	}
	estimate := verify.Claim{Reference: "(34)"}.Definitions(pgf.Sheet())
	content := struct {
		*layout
		chainExhibits
		Theorem  string
		Estimate []equation
		Buffer   bufferExhibit
	}{r.layout(), r.chains, exactform.Statement, equations(estimate), r.buffer}
	return render("paper.html", functions, content, files)
}

// claimID leaves out ids that are plain words, such as "boundary".
var claimID = regexp.MustCompile(`\w*(-\w*)+|\beq\d+\b`)

// linkClaims makes each mention of a claim lead to it.
func (r *Report) linkClaims(markup template.HTML) template.HTML {
	return template.HTML(claimID.ReplaceAllStringFunc(string(markup), func(id string) string {
		if slices.ContainsFunc(r.Findings, func(f verify.Finding) bool { return f.ID == id }) {
			return `<a href="#` + id + `">` + id + "</a>"
		}
		return id
	}))
}

// commandOf gives way to the check, which prints the command, if that has one of the sheet's own names.
func commandOf(f verify.Finding) string {
	if slices.ContainsFunc(strings.Fields(f.Command), isOurs) {
		return "verify check " + f.ID
	}
	return f.Command
}
