package store

import (
	"context"
	"fmt"
	"os"
	"path/filepath"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/bilevel"
)

// Folder is the path of a store. It is made when it is first needed, and any file in it may be deleted at any time.
// Several programs may use it at once.
type Folder string

// Loaded is the key in a result's Stats that is 1 if the result came from the store.
const Loaded = "loaded"

// Solve is [bilevel.Solve], but returns a stored result if there is one that passes its checks, and otherwise stores the new one.
// A result that stopped at a limit of the options is stored too, and one that the context stopped is not.
// A loaded result has the Seconds of its solve, and calls neither Observe nor Progress.
// If a new result cannot be written, it is returned with the error.
func (f Folder) Solve(ctx context.Context, p *bilevel.Problem, opts bilevel.Options) (*bilevel.Result, error) {
	key, err := keyOf(p, opts)
	if err != nil {
		return nil, err
	}
	path := filepath.Join(string(f), key+".result")
	if stored := load(path, key); stored != nil && holds(ctx, stored, p, opts) {
		stored.Problem = p
		if stored.Stats == nil {
			stored.Stats = map[string]float64{}
		}
		stored.Stats[Loaded] = 1
		return stored, nil
	}
	if err := prepare(path); err != nil {
		return nil, fmt.Errorf("store: %w", err)
	}
	result, err := bilevel.Solve(ctx, p, opts)
	if err != nil || ctx.Err() != nil && !result.Status.Proved() {
		return result, err
	}
	if err := save(path, key, result); err != nil {
		return result, fmt.Errorf("store: %w", err)
	}
	return result, nil
}

// Sweep is [bilevel.Sweep] with each step stored, so that an interrupted sweep goes on where it stopped.
func (f Folder) Sweep(ctx context.Context, p *bilevel.Problem, parameter bilevel.Parameter, opts bilevel.Options) (*bilevel.Curve, error) {
	if opts.Start != nil {
		return bilevel.Sweep(ctx, p, parameter, opts) // which refuses it
	}
	solver := func(ctx context.Context, step *bilevel.Problem) (*bilevel.Result, error) {
		return f.Solve(ctx, step, opts)
	}
	return analysis.Sweep(ctx, p, parameter, solver, bilevel.CheckOptions{Engine: opts.Engine, Pessimistic: opts.Pessimistic})
}

// prepare finds out before a long solve that its result could not be kept.
func prepare(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	return atomicfile.Probe(path)
}
