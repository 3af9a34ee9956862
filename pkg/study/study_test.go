package study

import (
	"cmp"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/experiment"
)

func TestStoredResultsAreThoseOfTheFullPlans(t *testing.T) {
	for _, s := range All() {
		t.Run(s.Name, func(t *testing.T) {
			rows, err := s.Stored()
			if err != nil {
				t.Fatal(err)
			}
			plan, err := s.Plan(Full)
			if err != nil {
				t.Fatal(err)
			}
			remake := "remake them with: go run ./cmd/studies " + s.Name
			if want := len(plan.Instances) * len(plan.Solvers); len(rows) != want {
				t.Fatalf("%d rows are stored, and the plan has %d runs; %s", len(rows), want, remake)
			}
			for i, row := range rows {
				instance, solver := plan.Instances[i/len(plan.Solvers)], plan.Solvers[i%len(plan.Solvers)]
				if row.Instance != cmp.Or(instance.Name, instance.Problem.Name) || row.Hash != experiment.Hash(instance.Problem) ||
					row.Solver != cmp.Or(solver.Name, solver.Algorithm.Name()) || row.TimeLimit != cmp.Or(solver.Options.TimeLimit, plan.TimeLimit, s.Limit).Seconds() {
					t.Fatalf("the stored run of %s on %s is not the plan's; %s", row.Solver, row.Instance, remake)
				}
				if row.Host != "" || row.Status == experiment.Failed {
					t.Errorf("%s on %s: host %q, status %s", row.Solver, row.Instance, row.Host, row.Status)
				}
			}
			for _, d := range rows.Disagreements() {
				t.Error(d)
			}
		})
	}
}

func TestTheEnvironmentChoosesTheSize(t *testing.T) {
	for value, want := range map[string]Size{"": Quick, "quick": Quick, "full": Full} {
		if t.Setenv("BILEVEL_SIZE", value); ChosenSize() != want {
			t.Errorf("%q gave %s", value, ChosenSize())
		}
	}
	t.Setenv("BILEVEL_SIZE", "ful")
	if _, err := (Study{}).Run(t.Context(), ChosenSize(), nil); err == nil || !strings.Contains(err.Error(), "BILEVEL_SIZE") {
		t.Errorf("a misspelt size gave %v", err)
	}
}
