package solution_test

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func problemWith(names ...string) *model.Problem {
	p := &model.Problem{Name: "sample"}
	for _, name := range names {
		p.Vars = append(p.Vars, model.Variable{Name: name})
	}
	return p
}

var problem = problemWith("x[1,2]", "größe", "z")

func readPoint(text string, p *model.Problem) ([]float64, error) {
	f, err := solution.Read(strings.NewReader(text))
	if err != nil {
		return nil, err
	}
	return f.Point(p)
}

func written(t *testing.T, write func(io.Writer, *solve.Result) error, r *solve.Result) string {
	t.Helper()
	var text strings.Builder
	if err := write(&text, r); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// The stored file must open in every later release. Add a new one for a new version; do not edit this one.
func TestVersion1(t *testing.T) {
	stored, err := os.ReadFile("testdata/version1.json")
	if err != nil {
		t.Fatal(err)
	}
	want := solve.Result{Status: solve.EpsilonOptimal, Verified: true, Objective: -3.25, Bound: -3.5, Gap: 0.0625, FollowerObjective: 7,
		FollowerObjectives: []float64{3, 4}, Epsilon: 1e-4, Note: "x < 3", Algorithm: "yue", Engine: "native", Nodes: 12, Seconds: 0.5,
		Stats: map[string]float64{"iterations": 3}}
	f, err := solution.Read(strings.NewReader(string(stored)))
	if err != nil || !reflect.DeepEqual(f.Claims, want) {
		t.Fatalf("got %+v, %v", f, err)
	}
	want.Problem, want.Point = problem, []float64{2, -1.5, 0}
	if point, err := f.Point(problem); err != nil || !slices.Equal(point, want.Point) {
		t.Errorf("got %v, %v", point, err)
	}
	var then, now map[string]any
	if json.Unmarshal(stored, &then) != nil || json.Unmarshal([]byte(written(t, solution.Write, &want)), &now) != nil {
		t.Fatal("not JSON")
	}
	for key, value := range then {
		if !reflect.DeepEqual(now[key], value) {
			t.Errorf("%s is now written as %v, not %v", key, now[key], value)
		}
	}
}

func TestMissingFiguresAreNull(t *testing.T) {
	nan := math.NaN()
	result := &solve.Result{Problem: problem, Status: solve.Unbounded, Objective: math.Inf(-1), Bound: nan, Gap: nan, FollowerObjective: nan}
	text := written(t, solution.Write, result)
	for _, key := range []string{"objective", "bound", "gap", "follower_objective", "values"} {
		if !strings.Contains(text, fmt.Sprintf("%q: null", key)) {
			t.Errorf("%s is not null in %s", key, text)
		}
	}
	if _, err := readPoint(text, problem); err == nil || !strings.Contains(err.Error(), `no point; its status is "unbounded"`) {
		t.Errorf("got %v", err)
	}
	if solution.WriteLines(io.Discard, result) == nil || solution.Write(io.Discard, nil) == nil {
		t.Error("a result with nothing to write was written")
	}
}

func TestAnyNameAndValueComesBack(t *testing.T) {
	for _, name := range []string{"a b", `"`, "#", "{", "a=b", "a,", "Cost", "=obj=", "objective value", "status", "values", "x\ny", "<&>", "a\u00a0b", "o\u0308", "1"} {
		r := &solve.Result{Problem: problemWith(name, "y"), Status: solve.Optimal, Point: []float64{1.0 / 3, -1e-300}}
		for _, text := range []string{written(t, solution.Write, r), written(t, solution.WriteLines, r)} {
			if point, err := readPoint(text, r.Problem); err != nil || !slices.Equal(point, r.Point) {
				t.Errorf("%s: got %v, %v", text, point, err)
			}
		}
	}
}

func TestPointsFromElsewhere(t *testing.T) {
	for _, text := range []string{
		`{"name": "p", "bilevel_type": "optimistic", "status": "optimal", "difficulty": "easy", "objective_value": 9,
		  "upper_level_decisions": {"x[1,2]": 2.0}, "lower_level_decisions": {"größe": -1.5}}`,
		`{"values": {"größe": "-1.5", "x[1,2]": 2}}`,
		`{"größe": -1.5, "x[1,2]": 2}`,
		"# Objective value = 9\nx[1,2] 2\ngröße -1.5 # remark\n",
		"x[1,2] = 2\ngröße=-15D-1",
		"x[1,2]: 2\ngröße;-1.5",
		"name,value\n\"x[1,2]\",2\ngröße,-1.5\n",
		"name ,value,\nx[1,2] ,2,\n,,\ngro\u0308ße,-1.5,\n",
		`{"format_version": 1.0, "nodes": 3.0, "values": {"x[1,2]": 2, "größe": -1.5, "z": 0}}`,
		"=obj= 9\nx[1,2], 2\ngröße\t-1.5\n",
		"solution status: optimal solution found\nobjective value:   9\nx[1,2]   2 \t(obj:3)\ngröße  -1.5 \t(obj:-2)\n",
		"Optimal solution:\nCost = 9\nFirst stage (upper level) variable values:\nx[1,2] = 2\nSecond stage (lower level) variable values:\ngröße = -1.5\nNumber of problems (VF) solved = 4\n",
	} {
		f, err := solution.Read(strings.NewReader(text))
		if err != nil {
			t.Errorf("%s: %v", text, err)
			continue
		}
		if point, err := f.Point(problem); err != nil || !slices.Equal(point, []float64{2, -1.5, 0}) || f.Gives("z") != strings.Contains(text, `"z"`) {
			t.Errorf("%s: got %v, %v", text, point, err)
		}
		if claimed := f.Claims.Objective; strings.Contains(text, "9") && text[0] != '#' != (claimed == 9) {
			t.Errorf("%s: the claimed objective is %v", text, claimed)
		}
	}
}

func TestFaults(t *testing.T) {
	read := func(text string) error { _, err := readPoint(text, problem); return err }
	formattest.Rejects(t, "größe 1\nz 2\n", read, []formattest.Fault{
		{Old: "größe 1\nz 2\n", New: "", Line: 0, Cause: "empty"},
		{Old: "größe 1\nz 2\n", New: "# nothing", Line: 0, Cause: "no values"},
		{Old: "z 2", New: "z 2,5", Line: 2, Cause: "decimal comma"},
		{Old: "z 2", New: "z;2,5", Line: 2, Cause: "decimal comma"},
		{Old: "z 2", New: "z NaN", Line: 2, Cause: "NaN"},
		{Old: "z 2", New: "z inf", Line: 2, Cause: "infinite"},
		{Old: "z 2", New: "z", Line: 2, Cause: "a name and a value"},
		{Old: "z 2", New: "größe 2", Line: 2, Cause: "twice"},
		{Old: "größe 1", New: "Optimal solution:\nCost = 1\nx[1,2] = 1", Line: 3, Cause: "layout of MibS 1.1"},
		{Old: "z 2", New: "Z 2", Line: 2, Cause: `did you mean "z"`},
	})
	const object = "{\n\"format_version\": 1,\n\"nodes\": 3,\n\"values\": {\n\"x[1,2]\": 1,\n\"größe\": 1,\n\"z\": 2\n}\n}\n"
	formattest.Rejects(t, object, read, []formattest.Fault{
		{Old: `"format_version": 1`, New: `"format_version": 2`, Line: 2, Cause: "newer release"},
		{Old: `"nodes": 3`, New: `"nodes": "3"`, Line: 3, Cause: "cannot be a string"},
		{Old: `"z": 2`, New: `"z": 2,5`, Line: 7, Cause: "decimal comma"},
		{Old: `"z": 2`, New: `"z": NaN`, Line: 7, Cause: "NaN"},
		{Old: `"z": 2`, New: `"z": null`, Line: 7, Cause: "not a number"},
		{Old: `"z": 2`, New: `"größe": 2`, Line: 7, Cause: "twice"},
		{Old: `"z": 2`, New: `"w": 2`, Line: 7, Cause: `no variable "w"`},
		{Old: ",\n\"z\": 2", New: "", Line: 0, Cause: `no value for "z"`},
		{Old: "}\n}\n", New: "", Line: 7, Cause: "truncated"},
	})
}
