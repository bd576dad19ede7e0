package report

// Reading back what a model's report was made from.

import (
	"fmt"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

var (
	rulesOnPage  = regexp.MustCompile(`(?s)<h2 id="rules">[^<]*</h2>\s*<pre>(.*?)</pre>`)
	settingStart = regexp.MustCompile(`[^\s=]+\s*=`)
)

// ModelName is that of the model's file.
func (m Manifest) ModelName() string { return m.Inputs[modelInput] }

// Rules takes the model from the page in dir, and refuses one that is not the manifest's.
func (m Manifest) Rules(dir string) ([]byte, error) {
	path := filepath.Join(dir, pageFile)
	page, _ := os.ReadFile(path) // a page that is missing has no rules
	if match := rulesOnPage.FindSubmatch(page); match != nil {
		rules := []byte(html.UnescapeString(strings.ReplaceAll(string(match[1]), "\r\n", "\n")))
		if Checksum(rules) == m.Inputs[rulesInput] {
			return rules, nil
		}
	}
	return nil, fmt.Errorf("%q does not hold the rules that the manifest lists; give them with --model FILE", path)
}

// Settings are the values of --set. A space may lie inside one, so each is known by its equals sign.
func (m Manifest) Settings() (settings []string) {
	text := m.Inputs[setInput]
	starts := settingStart.FindAllStringIndex(text, -1)
	for k, start := range starts {
		end := len(text)
		if k+1 < len(starts) {
			end = starts[k+1][0] - 1
		}
		settings = append(settings, text[start[0]:max(start[1], end)])
	}
	return settings
}

// Compare is as [Report.Compare].
func (m *Model) Compare(dir string, stored Manifest, program Program) (Comparison, error) {
	fresh, err := m.files(nil)
	if err != nil {
		return Comparison{}, err
	}
	found := compareFolder(dir, stored, program, fresh)
	if Checksum([]byte(m.Rules)) != stored.Inputs[rulesInput] {
		other := Difference{manifestFile, rulesInput, "those of another model", ""}
		found.Differences = append(found.Differences, other)
	}
	return found, nil
}
