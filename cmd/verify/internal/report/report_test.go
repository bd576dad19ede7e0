package report

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"relayproof/cmd/verify/internal/figure"
	"relayproof/internal/testkit"
)

var (
	computed = sync.OnceValue(func() *Report { return testkit.Must(Compute(context.Background())) })
	program  = Program{Version: "test", Executable: "this one"}
)

func written(t *testing.T) (dir string) {
	t.Helper()
	testkit.SkipIfShort(t)
	dir = filepath.Join(t.TempDir(), "report")
	testkit.Must(0, computed().Write(dir, program, nil))
	return dir
}

func differences(dir string) []Difference {
	return testkit.Must(computed().Compare(dir, testkit.Must(ReadManifest(dir)), program)).Differences
}

// Every later release must bear out the data of these reports. Their pages and figures are not kept.
func TestStoredReportsStillCompare(t *testing.T) {
	testkit.SkipIfShort(t)
	revised := 0
	for _, name := range []string{"report-format1", "report-0.2.0"} {
		dir := "../../../../testdata/" + name
		c := testkit.Must(computed().Compare(dir, testkit.Must(ReadManifest(dir)), program))
		for _, d := range c.Differences {
			if strings.HasSuffix(d.File, ".csv") || d.Item != "file" {
				t.Errorf("%s: %+v", name, d)
			}
		}
		if c.Values < 1000 {
			t.Errorf("%s: only %d values were compared", name, c.Values)
		}
		revised += len(c.Revised)
	}
	if revised != len(revisions) {
		t.Errorf("%d revisions were found, of %d", revised, len(revisions))
	}
}

func TestARevisionExcusesOnlyItself(t *testing.T) {
	r := revisions[0]
	edited, broken := r.Difference, r.Difference
	edited.Stored, broken.Recomputed = "proved", "undecided"
	later, own := &comparer{release: "9.0.0"}, &comparer{release: r.release}
	excused := later.describeRevision(r.Difference) + own.describeRevision(edited) + own.describeRevision(broken)
	if excused != "" {
		t.Errorf("got %q", excused)
	}
}

func TestRenderingGivesTheSameBytes(t *testing.T) {
	testkit.SkipIfShort(t)
	if !maps.EqualFunc(testkit.Must(computed().files(nil)), testkit.Must(computed().files(nil)), bytes.Equal) {
		t.Error("two renderings differ")
	}
	for format, magic := range map[figure.Format]string{figure.PDF: "%PDF", figure.PNG: "\x89PNG"} {
		content := testkit.Must(computed().figures[0].Render(format))
		if !bytes.HasPrefix(content, []byte(magic)) {
			t.Errorf("the %s starts with %.8q", format, content)
		}
	}
}

// forge edits a file and mends its checksum, so that only recomputing can tell.
func forge(dir, name, pattern, replacement string) {
	path := filepath.Join(dir, name)
	m := testkit.Must(ReadManifest(dir))
	content := string(testkit.Must(os.ReadFile(path)))
	match := regexp.MustCompile(pattern).FindStringSubmatchIndex(content)
	content = content[:match[2]] + replacement + content[match[3]:]
	m.Files[name] = Checksum([]byte(content))
	testkit.Must(0, os.WriteFile(path, []byte(content), 0o666))
	testkit.Must(0, os.WriteFile(filepath.Join(dir, manifestFile), testkit.Must(json.Marshal(m)), 0o666))
}

func TestEachKindOfChangeIsNamed(t *testing.T) {
	for _, c := range []struct{ file, pattern, replacement, want string }{
		{valuesFile, `0\.39770890616(9)`, "8", "C at lambda 0.25"},
		{valuesFile, `(?m)(^c-exact.*\n)`, "", "missing"},
		{claimsFile, `relay-position,[^\n]*?(refuted)`, "proved", "relay-position"},
		{"delay-2-hops.csv", `simulated,([^\n]*)`, "9,100", "S-OPP"},
		{"delay-2-hops.csv", `float64,\d\.\d\d\d\d(\d*)`, "", "S-OPP"},
		{pageFile, `<h1>(Is)`, "Was", "content"},
	} {
		dir := written(t)
		if found := differences(dir); found != nil {
			t.Fatalf("an untouched report differs: %v", found)
		}
		forge(dir, c.file, c.pattern, c.replacement)
		if found := differences(dir); len(found) != 1 || !strings.Contains(fmt.Sprint(found[0]), c.want) {
			t.Errorf("changing %s gave %v, want %q", c.pattern, found, c.want)
		}
	}
}

func TestRoundingAndLineEndsAreNoDifference(t *testing.T) {
	dir := written(t)
	forge(dir, "delay-2-hops.csv", `simulated,\d\.\d+(,)`, "1,")
	page := filepath.Join(dir, pageFile)
	onWindows := bytes.ReplaceAll(testkit.Must(os.ReadFile(page)), []byte("\n"), []byte("\r\n"))
	testkit.Must(0, os.WriteFile(page, onWindows, 0o666))
	if found := differences(dir); found != nil {
		t.Errorf("got %v", found)
	}
	testkit.Must(0, os.WriteFile(page, nil, 0o666))
	if found := differences(dir); len(found) != 1 || found[0].Item != "checksum" {
		t.Errorf("an emptied page gave %v", found)
	}
}

func TestOnlyAnEarlierReportIsReplaced(t *testing.T) {
	dir := written(t)
	testkit.Must(0, computed().Write(dir, program, nil))
	notes := filepath.Join(dir, "notes.txt")
	testkit.Must(0, os.WriteFile(notes, nil, 0o666))
	err := computed().Write(dir, program, nil)
	keptNotes := slices.Contains(testkit.Must(filepath.Glob(dir+"/*")), notes)
	if err == nil || !keptNotes || differences(dir) != nil {
		t.Errorf("got %v", err)
	}
}

func TestReadmeShowsTheFigure(t *testing.T) {
	testkit.SkipIfShort(t)
	if runtime.GOARCH != "amd64" {
		t.Skip("fused multiply-adds may move a coordinate's last digit")
	}
	shown := computed().figures[0]
	path := "../../../../docs/" + shown.Name + ".svg"
	want := testkit.Must(shown.Render(figure.SVG))
	if testkit.Updating() {
		testkit.Must(0, os.WriteFile(path, want, 0o666))
	} else if !bytes.Equal(testkit.Must(os.ReadFile(path)), want) {
		t.Errorf("%s is out of date; RELAYPROOF_UPDATE=1 rewrites it", path)
	}
}
