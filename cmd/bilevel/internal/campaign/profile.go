package campaign

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/plots"
)

// drawProfile writes the pictures of a profile and returns the Markdown that shows one. Without curves it removes them.
func (f Folder) drawProfile(curves []experiment.Curve) (markdown string, err error) {
	for _, name := range []string{"profile.png", "profile.pdf"} {
		if len(curves) > 0 {
			markdown, err = "![Performance profile](profile.png)\n\n", plots.Profile("time", curves).Save(f.path(name))
		} else if err = os.Remove(f.path(name)); errors.Is(err, fs.ErrNotExist) {
			err = nil
		}
		if err != nil {
			return "", err
		}
	}
	return markdown, nil
}

func profileTable(curves []experiment.Curve) experiment.Table {
	t := experiment.Table{Caption: "Performance profile: instances solved within a factor of the fastest solver's time",
		Header: []string{"solver", "1", "2", "4", "10", "100", "any"}}
	for _, c := range curves {
		line := []string{c.Solver}
		for _, factor := range []float64{1, 2, 4, 10, 100, math.Inf(1)} {
			line = append(line, fmt.Sprintf("%.0f%%", 100*c.At(factor)))
		}
		t.Rows = append(t.Rows, line)
	}
	return t
}

func profilePoints(curves []experiment.Curve) experiment.Table {
	t := experiment.Table{Header: []string{"solver", "ratio", "share"}}
	for _, c := range curves {
		for i, ratio := range c.Ratios {
			t.Rows = append(t.Rows, []string{c.Solver, strconv.FormatFloat(ratio, 'g', 6, 64), strconv.FormatFloat(c.Shares[i], 'g', 6, 64)})
		}
	}
	return t
}

// profileFigure draws the profile with pgfplots, in Okabe and Ito's colours.
func profileFigure(curves []experiment.Curve) string {
	colours := [][3]int{{0, 114, 178}, {213, 94, 0}, {0, 158, 115}, {204, 121, 167}, {230, 159, 0}, {86, 180, 233}, {0, 0, 0}}
	dashes := []string{"solid", "dashed", "dashdotted", "dotted"}
	end := 2.0
	for _, c := range curves {
		end = max(end, 1.5*slices.Max(c.Ratios))
	}
	var b strings.Builder
	fmt.Fprintf(&b, `%% Needs \usepackage{pgfplots}.
\begin{tikzpicture}
\begin{semilogxaxis}[xmin=1, xmax=%.4f, ymin=0, ymax=1.03, log basis x=2,
  xlabel={factor of the fastest solver's time}, ylabel={share of instances solved},
  legend cell align=left, legend style={at={(0.5,-0.2)}, anchor=north, draw=none}]
`, end)
	for k, c := range curves {
		rgb := colours[k%len(colours)]
		fmt.Fprintf(&b, "\\addplot[const plot, thick, %s, color={rgb,255:red,%d;green,%d;blue,%d}] coordinates {\n",
			dashes[k%len(dashes)], rgb[0], rgb[1], rgb[2])
		for i, ratio := range c.Ratios {
			fmt.Fprintf(&b, "  (%.4f,%.4f)\n", ratio, c.Shares[i])
		}
		fmt.Fprintf(&b, "  (%.4f,%.4f)\n};\n\\addlegendentry{%s}\n", end, c.At(end), textfile.LaTeX(c.Solver))
	}
	return b.String() + "\\end{semilogxaxis}\n\\end{tikzpicture}\n"
}
