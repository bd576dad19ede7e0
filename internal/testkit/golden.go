package testkit

import (
	"os"
	"strings"
	"testing"
)

// Updating reports whether RELAYPROOF_UPDATE asks tests to rewrite what they compare with.
func Updating() bool { return os.Getenv("RELAYPROOF_UPDATE") != "" }

// CheckSection compares the text between a document's <!-- name --> and <!-- end --> lines.
func CheckSection(t *testing.T, path, name, want string) {
	t.Helper()
	const end = "<!-- end -->"
	start := "<!-- " + name + " -->\n"
	document := strings.ReplaceAll(string(Must(os.ReadFile(path))), "\r\n", "\n")
	before, rest, opened := strings.Cut(document, start)
	got, after, closed := strings.Cut(rest, end)
	switch {
	case !opened || !closed:
		t.Errorf("%s has no section %q", path, name)
	case Updating():
		if err := os.WriteFile(path, []byte(before+start+want+end+after), 0o666); err != nil {
			t.Fatal(err)
		}
	case got != want:
		t.Errorf("section %q of %s is out of date; RELAYPROOF_UPDATE=1 rewrites it as\n%s", name, path, want)
	}
}
