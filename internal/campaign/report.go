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

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/plots"
)

// timeFloor is the time below which a profile counts solvers as equally fast.
const timeFloor = 0.01

// Summary has a line for each value of the keys. Runs that the algorithm refused count as unsolved.
func Summary(rows experiment.Results, keys ...string) experiment.Table {
	return rows.Table(keys, experiment.SolvedColumn(),
		experiment.CountColumn("unsupported", func(r experiment.Row) bool { return r.Status == experiment.Unsupported }),
		experiment.CountColumn("faults", Faulty),
		experiment.ShiftedMeanColumn("time s", experiment.Seconds, experiment.Shift),
		experiment.ShiftedMeanColumn("CPU s", experiment.CPUSeconds, experiment.Shift),
		experiment.MeanColumn("nodes", experiment.Nodes), experiment.MaxColumn("peak MB", experiment.PeakMB))
}

// Troubles lists the disagreements and then the faults, one a line.
func Troubles(rows experiment.Results) experiment.Table {
	t := experiment.Table{Caption: "Disagreements and faults", Header: []string{"kind", "what"}}
	for _, d := range rows.Disagreements() {
		t.Rows = append(t.Rows, []string{"DISAGREEMENT", d.String()})
	}
	for _, r := range rows.Filter(Faulty) {
		t.Rows = append(t.Rows, []string{string(r.Status), fmt.Sprintf("%s: %s: %s", r.Instance, r.Solver, r.Note)})
	}
	return t
}

// Report writes the tables and the performance profile of a campaign's state into the folder.
func (f Folder) Report(state State) error {
	rows := state.Rows
	curves := rows.Profile(experiment.Seconds, timeFloor)
	overall, families := Summary(rows, experiment.BySolver), Summary(rows, "family", experiment.BySolver)
	overall.Caption, families.Caption = "All instances", "By family"
	tables := []experiment.Table{overall}
	if len(rows.Distinct("family")) > 1 {
		tables = append(tables, families)
	}
	tables = append(tables, profileTable(curves))

	markdown := fmt.Sprintf("# Campaign\n\n%d of %d runs are done. Times are shifted geometric means (shift %v s), in which a run "+
		"that did not finish counts as its time limit. Nodes are an arithmetic mean.\n\n", len(rows), len(rows)+len(state.Missing), experiment.Shift)
	if troubles := Troubles(rows); len(troubles.Rows) > 0 {
		markdown += troubles.Markdown() + "\n"
	}
	var latex string
	for _, t := range tables {
		markdown += t.Markdown() + "\n"
		latex += t.LaTeX() + "\n"
	}
	picture, err := f.drawProfile(curves)
	if err != nil {
		return err
	}
	for name, text := range map[string]string{
		"report.md":   markdown + picture + provenance(rows).Markdown(),
		"tables.tex":  latex,
		"summary.csv": families.CSV(),
		"profile.csv": profilePoints(curves).CSV(),
		"profile.tex": profileFigure(curves),
	} {
		if err := atomicfile.WriteFile(f.path(name), []byte(text)); err != nil {
			return err
		}
	}
	return nil
}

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

// provenance shows whether a resumed campaign mixes builds or hardware.
func provenance(rows experiment.Results) experiment.Table {
	t := experiment.Table{Caption: "Measured with", Header: []string{"versions", "machine", "time limit s"}}
	for _, r := range rows {
		line := []string{r.Versions, r.Machine, experiment.Number(r.TimeLimit)}
		if !slices.ContainsFunc(t.Rows, func(seen []string) bool { return slices.Equal(seen, line) }) {
			t.Rows = append(t.Rows, line)
		}
	}
	return t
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
		fmt.Fprintf(&b, "  (%.4f,%.4f)\n};\n\\addlegendentry{%s}\n", end, c.At(end), experiment.EscapeLaTeX(c.Solver))
	}
	return b.String() + "\\end{semilogxaxis}\n\\end{tikzpicture}\n"
}
