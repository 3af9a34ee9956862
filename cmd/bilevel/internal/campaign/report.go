package campaign

import (
	"fmt"
	"slices"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/experiment"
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
