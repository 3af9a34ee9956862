package campaign

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Run is one solver on one instance, within limits.
type Run struct {
	// Key changes with anything that could change the row: names, the instance's files, flags and limits.
	Key      string
	Instance Instance
	Solver   Solver
	// Dir is the working directory.
	Dir         string
	TimeLimit   time.Duration
	MemoryLimit int64
}

// Generate writes to a file the instance that arguments of "bilevel generate" and a seed describe.
type Generate func(args []string, seed uint64, file string) error

// Runs lists every solver on the instances of [Spec.Find] and on the generated ones, which it writes to the folder.
func (s *Spec) Runs(instances []Instance, folder Folder, generate Generate) ([]Run, error) {
	solvers, err := s.AllSolvers()
	if err != nil {
		return nil, err
	}
	dir, err := filepath.Abs(s.Dir)
	if err != nil {
		return nil, err
	}
	if (len(instances)+len(s.Generators)*max(1, len(s.Seeds)))*len(solvers) > maxRuns {
		return nil, errTooMany
	}
	generated, err := s.generated(folder, generate)
	if err != nil {
		return nil, err
	}
	var runs []Run
	names := map[string]bool{}
	for _, instance := range slices.Concat(instances, generated) {
		if names[instance.Name] {
			return nil, fmt.Errorf("the instance %q is given twice", instance.Name)
		}
		names[instance.Name] = true
		digest, err := instance.digest()
		if err != nil {
			return nil, err
		}
		named := instance.namedTables()
		for _, solver := range solvers {
			tables, err := tablesDigest(named, dir, slices.Concat(instance.Flags, solver.Flags))
			if err != nil {
				return nil, err
			}
			key := shortHash(fmt.Sprintf("%q %q %q %q %d %d", instance.Name, digest+tables, solver.Name, solver.Flags, s.TimeLimit, s.MemoryLimit))
			runs = append(runs, Run{key, instance, solver, dir, s.TimeLimit, s.MemoryLimit})
		}
	}
	return runs, nil
}

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9.]+`)

func (s *Spec) generated(folder Folder, generate Generate) ([]Instance, error) {
	seeds := s.Seeds
	if len(seeds) == 0 {
		seeds = []uint64{1}
	}
	var instances []Instance
	for _, args := range s.Generators {
		if slices.ContainsFunc(args, func(arg string) bool { return strings.HasPrefix(strings.TrimLeft(arg, "-"), "seed") }) {
			return nil, fmt.Errorf("generate %s: give seeds with the key or flag \"seeds\"", strings.Join(args, " "))
		}
		family := unsafeInName.ReplaceAllString(strings.Join(args, " "), "-")
		for _, seed := range seeds {
			number := strconv.FormatUint(seed, 10)
			name := family + "-seed-" + number
			file := folder.path(instancesDir, name+".blp")
			if _, err := os.Stat(file); err != nil {
				if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
					return nil, err
				}
				if err := generate(args, seed, file); err != nil {
					return nil, fmt.Errorf("generate %s: %w", strings.Join(args, " "), err)
				}
			}
			instances = append(instances, Instance{Name: name, Source: file, Labels: map[string]string{"family": family, "seed": number}})
		}
	}
	return instances, nil
}

func shortHash(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "r" + hex.EncodeToString(sum[:10]) // the letter keeps a spreadsheet from reading a number
}
