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
	"testing"
	"time"

	"relayproof/internal/testkit"
)

// probe shows the page in a frame of a given width, and writes down what the browser made of it.
const probe = `<iframe src="index.html" style="width:%dpx;height:800px;border:0" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
document.querySelector('pre').textContent = JSON.stringify({
  Overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  Fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  Claims: all('article .verdict').filter(e => e.textContent && e.offsetWidth).length,
  Figures: all('figure img').filter(e => e.naturalWidth && e.offsetHeight > 150).length,
  Fractions: all('mfrac').filter(e => e.firstChild.getBoundingClientRect().bottom <= e.lastChild.getBoundingClientRect().top + 1).length,
  Bars: all('math mrow[style]').filter(e => parseFloat(getComputedStyle(e).borderTopWidth) > 0).length,
})"></iframe><pre></pre>`

func findBrowser(t *testing.T) string {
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

func TestPageInABrowser(t *testing.T) {
	browser, dir := findBrowser(t), written(t)
	server := httptest.NewServer(http.FileServer(http.Dir(dir)))
	defer server.Close()
	for _, width := range []int{360, 1200} {
		testkit.Must(0, os.WriteFile(filepath.Join(dir, "probe.html"), fmt.Appendf(nil, probe, width), 0o666))
		// Chromium's helpers may outlive it and write to the profile, which would fail t.TempDir's cleanup.
		profile := testkit.Must(os.MkdirTemp("", "profile"))
		t.Cleanup(func() { _ = os.RemoveAll(profile) })
		arguments := []string{
			"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
			"--disable-component-update", "--disable-sync", "--user-data-dir=" + profile, "--dump-dom",
		}
		if os.Geteuid() == 0 {
			arguments = append(arguments, "--no-sandbox")
		}
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
		dom, err := exec.CommandContext(ctx, browser, append(arguments, server.URL+"/probe.html")...).Output()
		cancel()
		written := regexp.MustCompile(`<pre>(.+)</pre>`).FindSubmatch(dom)
		if err != nil || written == nil {
			t.Fatalf("the browser gave %.200q: %v", dom, err)
		}
		var seen struct{ Overflow, Fetched, Claims, Figures, Fractions, Bars int }
		testkit.Must(0, json.Unmarshal([]byte(html.UnescapeString(string(written[1]))), &seen))
		if seen.Overflow > 0 || seen.Fetched > 0 || seen.Claims != len(computed().Findings) || seen.Figures != len(computed().figures) || seen.Fractions == 0 || seen.Bars == 0 {
			t.Errorf("at %d pixels: %+v", width, seen)
		}
	}
}
