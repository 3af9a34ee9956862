package plots

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/color"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func encoded(t *testing.T, f *Figure, format string) []byte {
	t.Helper()
	var content bytes.Buffer
	if err := f.Encode(&content, format); err != nil {
		t.Fatal(err)
	}
	return content.Bytes()
}

func words(t *testing.T, f *Figure) []string {
	t.Helper()
	return wordsOf(t, encoded(t, f, "svg"))
}

// wordsOf returns the texts in an SVG, which must be well formed and hold only drawing elements.
func wordsOf(t *testing.T, svg []byte) (texts []string) {
	t.Helper()
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Error("a coordinate is not a number")
	}
	for decoder := xml.NewDecoder(bytes.NewReader(svg)); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "title", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("the SVG holds the element %s", token.Name.Local)
			}
		case xml.CharData:
			texts = append(texts, string(token))
		}
	}
}

func expectWords(t *testing.T, f *Figure, want ...string) {
	t.Helper()
	got := words(t, f)
	for _, text := range want {
		if absent, negated := strings.CutPrefix(text, "no "); slices.Contains(got, absent) == negated {
			t.Errorf("%s: want %q", f.description(), text)
		}
	}
}

func TestNamesStayTextInSVG(t *testing.T) {
	const name = `</text><script>&"$\frac{ε}`
	p := dataset(t, "moore-bard-1990-ex1")
	p.Name, p.Vars[0].Name = name+"1", name+"2"
	expectWords(t, Plane(p).Mark(name+"3", []float64{1, 1}).Label(name+"4\x00", []float64{2, 2}), name+"1", name+"2 (leader)", name+"3", name+"4 ")
	expectWords(t, Bars("", "", []string{name}, Series{Y: []float64{1}}), name)
}

func TestSave(t *testing.T) {
	folder := t.TempDir()
	f := Plane(dataset(t, "moore-bard-1990-ex1"))
	for name, start := range map[string]string{"a.png": "\x89PNG", "a.svg": "<?xml", "a.PDF": "%PDF"} {
		path := filepath.Join(folder, name)
		if err := f.Save(path); err != nil {
			t.Fatal(err)
		}
		if err := New("", "", "").Sized(0, 0).Save(path); err == nil {
			t.Error("a faulty figure was saved")
		}
		if content, _ := os.ReadFile(path); !bytes.HasPrefix(content, []byte(start)) || len(content) > 100_000 {
			t.Errorf("%s has %d bytes and starts with %.5q", name, len(content), content)
		}
	}
	if err := f.Save(filepath.Join(folder, "a.gif")); err == nil || !strings.Contains(err.Error(), `a.gif: plots: the format "gif"`) {
		t.Errorf("an unknown format gives %v", err)
	}
}

func TestDataLandsWhereTheAxesSay(t *testing.T) {
	f := New("", "", "").Within(Box{1, 100, 0, 4}).LogX().Mark("", []float64{10, 1})
	f.bare = true
	picture, err := png.Decode(bytes.NewReader(encoded(t, f, "png")))
	if err != nil {
		t.Fatal(err)
	}
	size, margin := picture.Bounds().Size(), int(pageMargin.Dots(pngDPI))
	if got := color.NRGBAModel.Convert(picture.At(size.X/2, margin+(size.Y-2*margin)*3/4)); got != green {
		t.Errorf("the pixel at (10, 1) is %v", got)
	}
}

func TestLegendsCoverNothing(t *testing.T) {
	many := func(n int, name string) *Figure {
		var series []Series
		for k := range n {
			series = append(series, Series{Name: name + strings.Repeat("w", k), Y: []float64{1, 2}})
		}
		return Lines("", "x", "y", series...)
	}
	for _, f := range []*Figure{many(3, "a"), many(30, "a"), many(2, strings.Repeat("long ", 50)), Beside(many(4, "a"), many(4, "a")), Beside(many(9, "a"), many(2, "b"))} {
		l := f.layout()
		taken := []vg.Rectangle{l.body}
		for _, e := range l.legend {
			box := vg.Rectangle{Min: e.left.Sub(vg.Point{Y: 6}), Max: e.left.Add(vg.Point{X: e.width(), Y: 6})}
			if box.Min.X < 0 || box.Min.Y < 0 || box.Max.X > l.page.X || slices.ContainsFunc(taken, func(other vg.Rectangle) bool { return overlap(box, other, 0) }) {
				t.Errorf("the entry %q at %v leaves the page or covers something", e.name, box)
			}
			taken = append(taken, box)
		}
		if len(l.legend) != len(f.legend) {
			t.Errorf("%d of %d entries are placed", len(l.legend), len(f.legend))
		}
	}
}

func TestAwkwardDataIsDrawn(t *testing.T) {
	inf, nan := math.Inf(1), math.NaN()
	for _, values := range [][]float64{nil, {5}, {0, 0}, {-1, 0, 1}, {nan, inf, -inf}, {1e-300, 1e300}, {1e18, 1e18 + 256}, {1, 1 + 1e-15}} {
		s := Series{Name: "s", X: values, Y: values}
		for _, f := range []*Figure{Lines("t", "x", "y", s), Scaling("t", "x", "y", s).LogX(), Bars("t", "y", make([]string, len(values)), s).LogY()} {
			expectWords(t, f, "t", "y")
		}
	}
	zoomed := Lines("t", "x", "y", Series{Y: []float64{0, 1e12}}).Within(Box{1, 1 + 1e-12, 0, 1}).Path("", []float64{0, 0}, []float64{0, 0}, []float64{1e15, 1})
	if len(encoded(t, zoomed, "png")) == 0 {
		t.Error("the PNG is empty")
	}
}

func TestFaultsAreNamed(t *testing.T) {
	p := dataset(t, "moore-bard-1990-ex1")
	for want, f := range map[string]*Figure{
		"it is nil":              Plane(nil).Mark("", []float64{1, 2}).Cut("", model.Row{}),
		"3 coordinates":          Plane(p).Mark("", []float64{1, 2, 3}),
		"variable number 5":      Plane(p).Cut("", model.Row{Terms: []model.Term{{Var: 5, Coef: 1}}}),
		"must be finite":         PlaneIn(p, Box{0, math.Inf(1), 0, 1}),
		"is empty":               Plane(p).Shade("", Box{2, 1, 0, 1}),
		"must start above zero":  Plane(p).LogY(),
		"on a Plane only":        New("", "", "").Cut("", model.Row{}),
		"option Trace":           Beside(Plane(p), Tree(&solve.Result{})),
		"before they are put":    Beside(Plane(p)).Horizontal("", 1),
		"reports no iterations":  Bounds(&solve.Result{Problem: p, Trace: make([]solve.Event, 1)}, ByIteration),
		"1 values of X and 0 of": Lines("", "", "", Series{X: []float64{1}}),
		"0 values for 1":         Bars("", "", []string{"a"}, Series{}),
	} {
		if err := f.Encode(io.Discard, "svg"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis      axis
		low, high float64
		want      string
	}{
		{axis{}, -0.05, 0.65, "0 0.1 0.2 0.3 0.4 0.5 0.6"},
		{axis{whole: true}, -0.2, 2.2, "0 1 2"},
		{axis{log: true}, 0.9, 60, "1 2 5 10 20 50"},
		{axis{log: true}, 0.0009, 200, "0.001 0.01 0.1 1 10 100"},
	} {
		var got []string
		for _, tick := range c.axis.ticks(c.low, c.high, 300) {
			got = append(got, tick.label)
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("ticks from %v to %v are %v, want %s", c.low, c.high, got, c.want)
		}
	}
}
