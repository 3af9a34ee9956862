package benchmark

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/infile"
	"stackelberg.example/bilevel/pkg/experiment"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// ReferenceLimit is the limit, in seconds, under which rivals' recorded times were measured.
const ReferenceLimit = 30

// The columns that each kind of reference must have.
var (
	answerColumns    = []string{"family", "instance", "mps", "aux", "status", "objective", "mibs_cpu_s", "mibs_status"}
	bestKnownColumns = []string{"family", "instance", "file", "sense", "best", "proved"}
)

// Load returns the cases of a folder's reference.csv, whose files must all be there.
// For a folder without one, it returns the listed public instances, of which some may be [Case.Missing].
func Load(dir string) ([]Case, error) {
	path := filepath.Join(dir, "reference.csv")
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return loadDownloads(dir)
	}
	return infile.Read(path, func(r io.Reader) ([]Case, error) {
		return readCases(r, func(line record) (Case, error) {
			c, err := line.parse()
			if err != nil {
				return c, err
			}
			return c.checkFiles(dir)
		})
	})
}

// checkFiles also names the aux file beside a model, which MibS does not look for.
func (c Case) checkFiles(dir string) (Case, error) {
	if c.Model == "" {
		return c, errors.New("no file is named")
	}
	for _, file := range []string{c.Model, c.Aux} {
		if _, err := os.Stat(filepath.Join(dir, file)); err != nil {
			return c, err
		}
	}
	if stem, isMPS := strings.CutSuffix(strings.TrimSuffix(c.Model, ".gz"), ".mps"); isMPS && c.Aux == "" {
		if _, err := os.Stat(filepath.Join(dir, stem+".aux")); err == nil {
			c.Aux = stem + ".aux"
		}
	}
	return c, nil
}

func readCases(r io.Reader, parse func(record) (Case, error)) ([]Case, error) {
	records, numbers, err := readRecords(r)
	if err != nil {
		return nil, err
	} else if len(records) == 0 {
		return nil, errors.New("it lists no instance")
	}
	required := answerColumns
	if records[0].has("best") && !records[0].has("mibs_status") {
		required = bestKnownColumns
	}
	for _, column := range required {
		if !records[0].has(column) {
			return nil, &format.Error{Line: 1, Err: fmt.Errorf("there is no column %q", column)}
		}
	}
	var cases []Case
	for i, line := range records {
		c, err := parse(line)
		if err == nil && slices.ContainsFunc(cases, func(other Case) bool { return other.Name == c.Name }) {
			err = fmt.Errorf("%q is listed twice", c.Name)
		}
		if err != nil {
			return nil, &format.Error{Line: numbers[i], Err: err}
		}
		cases = append(cases, c)
	}
	return cases, nil
}

func (r record) parse() (Case, error) {
	if r.has("mibs_status") {
		return r.parseAnswer()
	}
	return r.parseBestKnown()
}

func (r record) parseAnswer() (c Case, err error) {
	c = Case{Family: r["family"], Name: r["instance"], Model: r["mps"], Aux: r["aux"], Status: solve.Status(r["status"]), Objective: math.NaN()}
	if !c.Status.Proved() {
		return c, fmt.Errorf("the status is %q, and must be optimal, infeasible or unbounded", c.Status)
	} else if c.Status == solve.Optimal {
		if c.Objective, err = r.number("objective"); err != nil {
			return c, err
		}
	}
	seconds, err := r.seconds("mibs_cpu_s")
	c.Rival = c.recordedRun(mibsName, seconds)
	c.Rival.Note = "recorded: " + r["mibs_status"]
	c.Rival.Nodes, _ = strconv.ParseInt(r["mibs_nodes"], 10, 64) // only shown, and may be absent
	if r["mibs_status"] == "solved" {
		c.Rival.Status, c.Rival.Objective = c.Status, c.Objective
	}
	return c, err
}

func (r record) parseBestKnown() (c Case, err error) {
	c = Case{Family: r["family"], Name: r["instance"], Model: r["file"], BestKnown: true, Status: solve.Unknown, Objective: math.NaN()}
	sense, isSense := map[string]model.Sense{"min": model.Minimize, "max": model.Maximize}[strings.ToLower(r["sense"])]
	status, isAnswer := map[string]solve.Status{"yes": solve.Optimal, "no": solve.Feasible}[strings.ToLower(r["proved"])]
	switch c.Sense = sense; {
	case !isSense:
		return c, fmt.Errorf("sense is %q, and must be min or max", r["sense"])
	case !isAnswer:
		return c, fmt.Errorf("proved is %q, and must be yes or no", r["proved"])
	case r["best"] != "" || status == solve.Optimal || r["rival_s"] != "":
		c.Status = status
		if c.Objective, err = r.number("best"); err != nil {
			return c, err
		}
	}
	if r["published_s"] != "" {
		if c.Published, err = r.seconds("published_s"); err != nil {
			return c, err
		}
	}
	switch name := cmp.Or(r["rival"], rivalName); {
	case r["rival_s"] != "":
		seconds, err := r.seconds("rival_s")
		c.Rival = c.recordedRun(name, seconds)
		c.Rival.Status, c.Rival.Objective = solve.Optimal, c.Objective
		return c, err
	case r.has("rival_s"):
		c.Rival = c.recordedRun(name, math.Inf(1))
	default:
		c.Rival = c.recordedRun("", cmp.Or(c.Published, math.Inf(1)))
	}
	return c, nil
}

// recordedRun returns a run that ended at the limit.
func (c Case) recordedRun(solver string, seconds float64) experiment.Row {
	row := c.newRow(solver)
	row.Status, row.TimeLimit, row.Versions, row.Machine = solve.TimeLimit, ReferenceLimit, "", ""
	row.Seconds, row.CPUSeconds = seconds, seconds
	return row
}
