package plots

import (
	"flag"
	"os"
	"slices"
	"testing"
)

var update = flag.Bool("update", false, "redraw the figure in docs/images")

// TestDocumentedFigure keeps the figure of the README and the manual in step with the code.
func TestDocumentedFigure(t *testing.T) {
	const path = "../../docs/images/integrality.svg"
	panel := func(title string, integerX, integerY bool) *Figure {
		p := dataset(t, "moore-bard-1990-ex1")
		p.Vars[0].Integer, p.Vars[1].Integer = integerX, integerY
		return Plane(p).Titled(title)
	}
	f := Beside(panel("x and y integer", true, true), panel("only y integer", false, true), panel("neither integer", false, false))
	if *update {
		if err := f.Save(path); err != nil {
			t.Fatal(err)
		}
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	// Coordinates may differ in the last digit between processors, so only the text is compared.
	if !slices.Equal(wordsOf(t, stored), words(t, f)) {
		t.Errorf("%s is out of date; run this test with -update", path)
	}
}
