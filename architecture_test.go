package relayproof_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"relayproof/internal/testkit"
)

// layers run from the top down. A package may import its own part and lower
// layers, so the three witnesses, which share a layer, never hear each other.
var layers = [][]string{
	{"cmd", "bench"},
	{"internal/report", "internal/chainfile", "internal/analysis"},
	{"verify"},
	{"internal/lab"},
	{"pgf", "markov", "sim"},
	{"network"},
	{"arith"},
	{"task", "internal/dense", "internal/safefile"},
}

func partOf(pkg string) (layer int, part string) {
	for layer, parts := range layers {
		if i := slices.IndexFunc(parts, func(part string) bool { return strings.HasPrefix(pkg+"/", part+"/") }); i >= 0 {
			return layer, parts[i]
		}
	}
	return -1, pkg
}

func TestImportsRunDownward(t *testing.T) {
	imports := 0
	testkit.Must(0, filepath.WalkDir(".", func(file string, _ fs.DirEntry, err error) error {
		pkg := path.Dir(filepath.ToSlash(file))
		if !strings.HasSuffix(file, ".go") || pkg == "." || pkg == "internal/testkit" {
			return err
		}
		layer, part := partOf(pkg)
		for _, spec := range testkit.Must(parser.ParseFile(token.NewFileSet(), file, nil, parser.ImportsOnly)).Imports {
			target, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "relayproof/")
			targetLayer, targetPart := partOf(target)
			// Tests may reach upward for helpers, but not across.
			allowed := targetPart == part || targetLayer > layer || strings.HasSuffix(file, "_test.go") && targetLayer != layer
			if ours && (layer < 0 || !allowed || pkg == "markov" && target == "network") {
				t.Errorf("%s imports %s", file, target)
			} else if ours {
				imports++
			}
		}
		return err
	}))
	if imports == 0 {
		t.Error("no imports were found")
	}
}
