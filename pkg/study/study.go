package study

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"stackelberg.example/bilevel/datasets/results"
	"stackelberg.example/bilevel/pkg/experiment"
)

// Size says how much of a study to run.
type Size string

// The sizes.
const (
	// Quick takes seconds.
	Quick Size = "quick"
	// Full is the paper's size.
	Full Size = "full"
)

// ChosenSize is the size that the environment variable BILEVEL_SIZE names, and [Quick] if it is not set.
// [Study.Run] refuses a misspelt one.
func ChosenSize() Size {
	if size := os.Getenv("BILEVEL_SIZE"); size != "" {
		return Size(size)
	}
	return Quick
}

// Study is one experiment that can be repeated.
type Study struct {
	// Name is that of the stored results, datasets/results/NAME.csv.
	Name string
	// Title says in a line what is rerun.
	Title string
	// Limit is the time that one run may take, unless the plan sets another.
	Limit time.Duration
	// Plan builds the instances and solvers of a size.
	Plan func(Size) (experiment.Plan, error)
}

var defined = map[string]Study{}

// define makes a study known to [All]. Use it in the declaration of the study's variable.
func define(s Study) Study {
	if _, taken := defined[s.Name]; taken {
		panic("study: two studies are called " + s.Name)
	}
	defined[s.Name] = s
	return s
}

// All returns the papers' studies in order of name.
func All() []Study {
	var all []Study
	for _, name := range slices.Sorted(maps.Keys(defined)) {
		all = append(all, defined[name])
	}
	return all
}

// Run runs the study at a size. Progress is called after each run, and may be nil.
func (s Study) Run(ctx context.Context, size Size, progress func(done, total int, last experiment.Row)) (experiment.Results, error) {
	if size != Quick && size != Full {
		return nil, fmt.Errorf("study %s: the size (BILEVEL_SIZE) is %q, and must be %s or %s", s.Name, size, Quick, Full)
	}
	plan, err := s.Plan(size)
	if err != nil {
		return nil, fmt.Errorf("study %s: %w", s.Name, err)
	}
	if plan.TimeLimit == 0 {
		plan.TimeLimit = s.Limit
	}
	plan.Progress = progress
	return plan.Run(ctx)
}

// Stored returns the full-size results that come with the module.
func (s Study) Stored() (experiment.Results, error) {
	data, err := results.Files.ReadFile(s.Name + ".csv")
	if err != nil {
		return nil, fmt.Errorf("study %s has no stored results; make them with: go run ./cmd/studies %[1]s", s.Name)
	}
	rows, err := experiment.Parse(data)
	if err != nil {
		return nil, fmt.Errorf("stored results of study %s: %w", s.Name, err)
	}
	return rows, nil
}
