package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/plot"

	"relayproof/arith"
	"relayproof/arith/decimal"
	"relayproof/internal/testkit"
)

// curve has the values at 0, 1, 2, …. An empty one is missing.
func curve(name string, values ...string) Series {
	s := Series{Name: name}
	for x, text := range values {
		number := decimal.Number{Text: text}
		if text != "" {
			number.Float = testkit.Must(strconv.ParseFloat(text, 64))
		}
		s.Points = append(s.Points, Point{X: float64(x), Y: decimal.Value{Number: number, Method: decimal.Certified}})
	}
	return s
}

func simulated(s Series, standardError float64) Series {
	for i := range s.Points {
		s.Points[i].Y.Method = decimal.Simulated
		s.Points[i].Y.Error = standardError
	}
	return s
}

func render(format Format, panels ...Panel) []byte {
	return testkit.Must(Figure{Panels: panels}.Render(format))
}

// svgTexts returns the text that a viewer shows, and fails unless the SVG is well formed.
func svgTexts(t *testing.T, svg []byte) []string {
	t.Helper()
	var texts []string
	decoder := xml.NewDecoder(bytes.NewReader(svg))
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		}
		if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok {
			texts = append(texts, string(text))
		}
	}
}

func TestFormatOf(t *testing.T) {
	for name, want := range map[string]Format{"a.svg": SVG, "a.svg.PDF": PDF, "png": PNG, "dir.d/a.png": PNG} {
		if got, err := FormatOf(name); got != want || err != nil {
			t.Errorf("%q gave %q (%v), want %q", name, got, err, want)
		}
	}
	for _, name := range []string{"", "a", "a.", "a.gif", "a.svg.txt", "dir/a", "dir.svg/a"} {
		if got, err := FormatOf(name); err == nil {
			t.Errorf("%q gave %q, want an error", name, got)
		}
	}
}

func TestEachFormatIsOfItsKindAndRepeats(t *testing.T) {
	lines := Panel{Limit: 2.5, Series: []Series{curve("a", "1", "2", "4"), simulated(curve("b", "2", "3"), 0.1)}}
	shaded := Panel{Map: true, Series: []Series{curve("a", "1", "0"), curve("b", "-3", "1e-5")}}
	for format, magic := range map[Format]string{SVG: "<?xml", PDF: "%PDF", PNG: "\x89PNG"} {
		content := render(format, lines, shaded)
		if !bytes.HasPrefix(content, []byte(magic)) {
			t.Errorf("the %s starts with %.8q", format, content)
		}
		// A PDF holds the time at which it was made.
		if format != PDF && !bytes.Equal(content, render(format, lines, shaded)) {
			t.Errorf("two renderings as %s differ", format)
		}
	}
}

func TestLogAxisLeavesOutWhatItCannotShow(t *testing.T) {
	onLogAxis := func(s Series) []byte { return render(SVG, Panel{LogY: true, Series: []Series{s}}) }
	want := onLogAxis(curve("a", "1", "", "100"))
	for _, value := range []string{"0", "inf", "1e-305", "1e305"} {
		if !bytes.Equal(onLogAxis(curve("a", "1", value, "100")), want) {
			t.Errorf("%s changed the figure", value)
		}
	}
	if !bytes.Equal(onLogAxis(curve("a", "-1", "", "100")), want) {
		t.Error("a negative value is not drawn by its size")
	}
}

func TestNotesNameWhatIsLeftOut(t *testing.T) {
	const start = "the plot of y leaves out 1 point where "
	for value, want := range map[string]omission{
		"inf": infinite, "": missing, "0": zero, "0.00": zero, "1e305": outOfRange, "1e-400": outOfRange,
	} {
		panel := Panel{YLabel: "y", LogY: true, Series: []Series{curve("a", "1", value, "100")}}
		if got := panel.Notes(); !slices.Equal(got, []string{start + string(want) + ": a at 1"}) {
			t.Errorf("%q gave %q", value, got)
		}
	}
	if got := (Panel{Series: []Series{curve("a", "0", "-1", "1e-400")}}).Notes(); got != nil {
		t.Errorf("a linear axis shows every small value, but gave %q", got)
	}
}

func TestEachCurveInALegendHasItsOwnStyle(t *testing.T) {
	var panel Panel
	seen := map[string]bool{}
	for index := range 50 {
		s := curve(strconv.Itoa(index), "1")
		s.Style = index
		panel.Series = append(panel.Series, s)
		seen[fmt.Sprint(styleOf(index).color, styleOf(index).dashes)] = true
		if named := len(panel.legend().names); named != len(seen) && (index < 49 || named > 0) {
			t.Fatalf("%d names for %d styles", named, len(seen))
		}
	}
	if notes := panel.Notes(); len(notes) != 1 || !strings.Contains(notes[0], "no legend") {
		t.Errorf("got %q", notes)
	}
}

func TestLongNamesGetFewerColumns(t *testing.T) {
	for length, want := range map[int]int{5: 3, 30: 2, 60: 1, 200: 1} {
		panel := Panel{Series: []Series{curve("a", "1"), curve(strings.Repeat("a", length), "1")}}
		if got := panel.legend().columns; got != want {
			t.Errorf("%d letters get %d columns, want %d", length, got, want)
		}
	}
}

func TestJoinedAddsOneLineThroughSimulatedPoints(t *testing.T) {
	paths := func(joined bool) int {
		panel := Panel{Joined: joined, Series: []Series{simulated(curve("a", "1", "2", "4"), 0.1)}}
		return bytes.Count(render(SVG, panel), []byte("<path"))
	}
	if added := paths(true) - paths(false); added != 1 {
		t.Errorf("%d paths were added", added)
	}
}

func TestIntervalThroughZeroStopsADecadeDown(t *testing.T) {
	_, points := Panel{LogY: true}.coordinates(simulated(curve("a", "1"), 5))
	if got := points.YErrors[0].Low; math.Abs(got-1) > 1e-12 {
		t.Errorf("the bar reaches %v decades down", got)
	}
}

func TestNothingToPlotIsAnError(t *testing.T) {
	panel := Panel{YLabel: "delay", LogY: true, Series: []Series{curve("a", "0", "inf", "")}}
	_, err := Figure{Panels: []Panel{panel}}.Render(SVG)
	if err == nil || !strings.Contains(err.Error(), `no value of "delay"`) {
		t.Errorf("got %v", err)
	}
}

func TestTextStaysTextInSVG(t *testing.T) {
	texts := []string{`<b>title</b>`, `x & "y"`, `</text>`, `γ < 8 <!--`}
	panel := Panel{Title: texts[0], XLabel: texts[1], YLabel: texts[2], Series: []Series{curve(texts[3], "1", "2")}}
	for _, isMap := range []bool{false, true} {
		panel.Map = isMap
		shown := svgTexts(t, render(SVG, panel))
		for _, text := range texts {
			if !slices.Contains(shown, text) {
				t.Errorf("with Map = %v, %q is not shown", isMap, text)
			}
		}
	}
}

func TestLogTicks(t *testing.T) {
	for _, c := range []struct {
		low, high float64
		want      string
	}{
		{-0.01, 0.7, "1 2 3 4 5"},
		{-0.1, 1.5, "1 2 5 10 20"},
		{-0.5, 3.5, "1 10 100 1000"},
		{-10.5, 10.5, "1e-09 1e-06 0.001 1 1000 1e+06 1e+09"},
		{-84, 3, "1e-80 1e-60 1e-40 1e-20 1"},
	} {
		labels := arith.Map(logTicks(c.low, c.high), func(tick plot.Tick) string { return tick.Label })
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("from 10^%v to 10^%v: got %s, want %s", c.low, c.high, got, c.want)
		}
	}
}
