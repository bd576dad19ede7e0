package report

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/lab"
	"relayproof/network"
	"relayproof/pgf"
)

const (
	manifestFile = "manifest.json"
	// format is the version of a report's layout.
	format = 1
)

// Program says what made a report.
type Program struct {
	Version  string `json:"version"`
	Commit   string `json:"commit"`
	Go       string `json:"go"`
	Platform string `json:"platform"`
	// Executable is the checksum of the binary, or empty.
	Executable string `json:"executable"`
}

// Manifest describes a report.
type Manifest struct {
	Format    int               `json:"format"`
	Program   Program           `json:"program"`
	Inputs    map[string]string `json:"inputs"`
	Seeds     map[string]string `json:"seeds"`
	Precision map[string]int    `json:"precision"`
	// Files maps each other file's name to its checksum.
	Files map[string]string `json:"files"`
}

// Checksum is a SHA-256 in hexadecimal.
func Checksum(content []byte) string { return fmt.Sprintf("%x", sha256.Sum256(content)) }

// The keys of a model's inputs: its file's name, the checksum of its text, and its settings.
const modelInput, rulesInput, setInput = "model", "rules", "set"

// IsOfModel reports whether the report is on a slot model, and not on the paper.
func (m Manifest) IsOfModel() bool { return m.ModelName() != "" }

func paperManifest(program Program) Manifest {
	channel := network.Paper(3).Channel
	return Manifest{
		Program: program,
		Inputs: map[string]string{
			"paper":         "arXiv:1206.0643",
			"formula_sheet": Checksum([]byte(pgf.Text())),
			"alpha":         arith.FormatRat(channel.Alpha),
			"gamma_db":      arith.FormatRat(channel.GammaDB),
			"theta_db":      arith.FormatRat(channel.ThetaDB),
		},
		Seeds: map[string]string{
			"base":     fmt.Sprint(lab.Seed),
			"each_run": "base plus the FNV-1a hash of its network and arrival rate",
		},
		Precision: map[string]int{
			"figure_digits":           digits,
			"max_bits":                decimal.MaxBits,
			"least_slots_per_point":   figureSlots,
			"allowed_standard_errors": lab.MaxStandardErrors,
		},
	}
}

// listing is the manifest's own file, for a folder of these others.
func (m Manifest) listing(files map[string][]byte) ([]byte, error) {
	m.Format = format
	m.Files = map[string]string{}
	for name, content := range files {
		m.Files[name] = Checksum(content)
	}
	text, err := json.MarshalIndent(m, "", "  ")
	return append(text, '\n'), err
}

// ReadManifest reads a report's manifest, and says so if it is missing, damaged or too new.
func ReadManifest(dir string) (Manifest, error) {
	path := filepath.Join(dir, manifestFile)
	content, err := os.ReadFile(path)
	if err != nil {
		return Manifest{}, fmt.Errorf("%q is not a report (%w); give a folder made by verify report --out", dir, err)
	}
	content = bytes.TrimPrefix(content, []byte("\ufeff"))
	// A newer format may have changed the other fields' types, so its number is read alone.
	var version struct {
		Format int `json:"format"`
	}
	if json.Unmarshal(content, &version) == nil && version.Format > format {
		return Manifest{}, fmt.Errorf("%q has format %d, and this program reads up to %d; "+
			"use a newer release of relayproof", path, version.Format, format)
	}
	damaged := func(why string) (Manifest, error) {
		return Manifest{}, fmt.Errorf("%q is damaged (%s); get the report again, or make a new one", path, why)
	}
	var m Manifest
	if err := json.Unmarshal(content, &m); err != nil {
		return damaged(err.Error())
	}
	if m.Format < 1 || m.Files[claimsFile] == "" || m.Files[valuesFile] == "" || m.Files[pageFile] == "" {
		return damaged("it lacks its format or its list of files")
	}
	for name := range m.Files {
		if !filepath.IsLocal(name) || strings.ContainsAny(name, `/\`) {
			return damaged(fmt.Sprintf("it lists %.60q, which is outside the folder", name))
		}
	}
	return m, nil
}
