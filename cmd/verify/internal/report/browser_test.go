package report

import (
	"context"
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"relayproof/internal/testkit"
)

// probe shows the page in a frame of a given width, and writes down what the browser made of it.
const probe = `<iframe src="index.html" style="width:%dpx;height:800px;border:0" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
const hidden = () => all('article p').filter(e => !e.offsetHeight).length, folded = hidden();
all('summary').forEach(e => e.click());
document.querySelector('pre').textContent = JSON.stringify({
  Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  Clipped: all('.formula, .table').filter(e => e.scrollWidth > e.clientWidth + 1).length,
  Fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  Folded: folded,
  Hidden: hidden(),
  Claims: all('article .verdict').filter(e => e.textContent && e.offsetWidth).length,
  Figures: all('figure img').filter(e => e.naturalWidth && e.offsetHeight > 150).length,
  Fractions: all('mfrac').filter(e =>
    e.firstChild.getBoundingClientRect().bottom <= e.lastChild.getBoundingClientRect().top + 1).length,
  Bars: all('math mrow[style]').filter(e => parseFloat(getComputedStyle(e).borderTopWidth) > 0).length,
})"></iframe><pre></pre>`

func findBrowser(t *testing.T) string {
	testkit.SkipUnlessThorough(t)
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("RELAYPROOF_NEED_BROWSER") != "" {
		t.Fatal("there is no Chromium on the PATH")
	}
	t.Skip("there is no Chromium on the PATH")
	return ""
}

// browse runs the browser, and returns what it prints.
func browse(t *testing.T, browser string, job ...string) []byte {
	t.Helper()
	// Chromium's helpers may outlive it and write to the profile, which would fail t.TempDir's cleanup.
	profile := testkit.Must(os.MkdirTemp("", "profile"))
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	arguments := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile,
	}
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	out, err := exec.CommandContext(ctx, browser, append(arguments, job...)...).Output()
	if err != nil {
		t.Fatalf("the browser gave %.200q: %v", out, err)
	}
	return out
}

// sight is what the probe writes down.
type sight struct{ Overflow, Clipped, Fetched, Folded, Hidden, Claims, Figures, Fractions, Bars int }

func look(t *testing.T, browser, dir string, width int) (seen sight) {
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()
	testkit.Must(0, os.WriteFile(filepath.Join(dir, "probe.html"), fmt.Appendf(nil, probe, width), 0o666))
	dom := browse(t, browser, "--dump-dom", server.URL+"/probe.html")
	written := regexp.MustCompile(`<pre>(.+)</pre>`).FindSubmatch(dom)
	if written == nil {
		t.Fatalf("the browser gave %.200q", dom)
	}
	testkit.Must(0, json.Unmarshal([]byte(html.UnescapeString(string(written[1]))), &seen))
	return seen
}

func TestPageInABrowser(t *testing.T) {
	browser := findBrowser(t)
	dir := written(t)
	for _, width := range []int{360, 1200} {
		seen := look(t, browser, dir, width)
		complete := seen.Claims == len(computed().Findings) && seen.Figures == len(computed().figures)
		typeset := seen.Fractions > 0 && seen.Bars > 0
		unfolds := seen.Folded > 0 && seen.Hidden == 0
		if seen.Overflow > 0 || seen.Fetched > 0 || !complete || !typeset || !unfolds {
			t.Errorf("at %d pixels: %+v", width, seen)
		}
	}
}

// Paper cannot scroll. The styles for print are put on the screen, at the width of the text on A4.
func TestNothingIsCutOffInPrint(t *testing.T) {
	browser := findBrowser(t)
	dir := written(t)
	path := filepath.Join(dir, pageFile)
	asPrinted := strings.NewReplacer("@media print", "@media all", "@media screen", "@media not all")
	testkit.Must(0, os.WriteFile(path, []byte(asPrinted.Replace(string(testkit.Must(os.ReadFile(path))))), 0o666))
	if seen := look(t, browser, dir, 703); seen.Overflow > 0 || seen.Clipped > 0 {
		t.Errorf("got %+v", seen)
	}
}

func TestPrintIsShortAndHasEveryProof(t *testing.T) {
	browser := findBrowser(t)
	if _, err := exec.LookPath("pdftotext"); err != nil {
		t.Skip("there is no pdftotext on the PATH")
	}
	dir := written(t)
	pdf := filepath.Join(dir, "page.pdf")
	browse(t, browser, "--print-to-pdf="+pdf, filepath.Join(dir, pageFile))
	text := string(testkit.Must(exec.CommandContext(t.Context(), "pdftotext", pdf, "-").Output()))
	pages := strings.Split(strings.TrimSuffix(text, "\f"), "\f")
	// The page is made for 13, and other fonts may add to that.
	if len(pages) > 14 || !strings.Contains(pages[0], "The model") || !strings.Contains(pages[0], "To correct") {
		t.Errorf("there are %d pages, and the first is\n%s", len(pages), pages[0])
	}
	if got, want := strings.Count(text, "Networks:"), len(computed().Findings); got != want {
		t.Errorf("the evidence for %d claims was printed, of %d", got, want)
	}
}
