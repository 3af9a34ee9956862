package benchmark

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/numeric"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/solve"
)

// ReferenceLimit is the limit, in seconds, under which the times in reference.csv were measured.
const ReferenceLimit = 30

// Case is a line of reference.csv.
type Case struct {
	Family, Name string
	// Model and Aux are paths from the benchmark's folder.
	Model, Aux string
	Status     solve.Status
	Objective  float64
	// MibS is that solver's recorded run.
	MibS experiment.Row
}

// Load reads the reference.csv of a folder, and checks that the files it names are there.
func Load(dir string) ([]Case, error) {
	path := filepath.Join(dir, "reference.csv")
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	records, err := csv.NewReader(strings.NewReader(strings.TrimPrefix(string(data), "\ufeff"))).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if len(records) < 2 {
		return nil, fmt.Errorf("%s lists no instance", path)
	}
	header := records[0]
	for _, name := range []string{"family", "instance", "mps", "aux", "status", "objective", "mibs_cpu_s", "mibs_status"} {
		if !slices.Contains(header, name) {
			return nil, fmt.Errorf("%s:1: there is no column %q", path, name)
		}
	}
	var cases []Case
	for i, record := range records[1:] {
		c, err := parseCase(dir, func(name string) string {
			if j := slices.Index(header, name); j >= 0 {
				return record[j]
			}
			return ""
		})
		if err == nil && slices.ContainsFunc(cases, func(other Case) bool { return other.Name == c.Name }) {
			err = fmt.Errorf("%q is listed twice", c.Name)
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+2, err)
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func parseCase(dir string, cell func(string) string) (Case, error) {
	number := func(name string) (float64, error) {
		v, err := strconv.ParseFloat(cell(name), 64)
		if err != nil || !numeric.Finite(v) {
			return 0, fmt.Errorf("%s is %q, which is not a number", name, cell(name))
		}
		return v, nil
	}
	c := Case{Family: cell("family"), Name: cell("instance"), Model: cell("mps"), Aux: cell("aux"),
		Status: solve.Status(cell("status")), Objective: math.NaN()}
	for _, file := range []string{c.Model, c.Aux} {
		if _, err := os.Stat(filepath.Join(dir, file)); err != nil {
			return c, err
		}
	}
	var err error
	if !c.Status.Proved() {
		return c, fmt.Errorf("the status is %q, and must be optimal, infeasible or unbounded", c.Status)
	} else if c.Status == solve.Optimal {
		if c.Objective, err = number("objective"); err != nil {
			return c, err
		}
	}
	c.MibS = c.newRow(mibsName)
	c.MibS.Status, c.MibS.TimeLimit, c.MibS.Versions, c.MibS.Machine = solve.TimeLimit, ReferenceLimit, "", ""
	c.MibS.Note = "from reference.csv: " + cell("mibs_status")
	if cell("mibs_status") == "solved" {
		c.MibS.Status, c.MibS.Objective = c.Status, c.Objective
	}
	c.MibS.Nodes, _ = strconv.ParseInt(cell("mibs_nodes"), 10, 64) // only shown, and may be absent
	c.MibS.CPUSeconds, err = number("mibs_cpu_s")
	c.MibS.Seconds = c.MibS.CPUSeconds
	return c, err
}

func (c Case) labels() map[string]string { return map[string]string{"family": c.Family} }

func (c Case) newRow(solver string) experiment.Row {
	row := experiment.NewRow(c.Name, solver, nil)
	row.Labels = c.labels()
	return row
}

// judge returns what is wrong with a row's answer or bound, or "", and whether the row settles the case.
func (c Case) judge(row experiment.Row) (wrong string, settled bool) {
	truth := row
	truth.Solver, truth.Status, truth.Objective, truth.Bound = "the reference", c.Status, c.Objective, c.Objective
	both := experiment.Results{truth, row}
	if found := both.Disagreements(); len(found) > 0 {
		return found[0].String(), false
	}
	return "", row.Solved() && len(both.Missed()) == 0
}
