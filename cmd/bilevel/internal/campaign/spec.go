package campaign

import (
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
)

// The limits of a run in a campaign that states none.
const (
	DefaultTimeLimit   = 30 * time.Second
	DefaultMemoryLimit = 4 << 30
)

// Spec says what a campaign is to run.
type Spec struct {
	// Dir is where relative paths start, and where each run works.
	Dir string
	// Instances are files, folders, patterns or dataset:NAME.
	Instances []string
	// Generators are arguments of "bilevel generate". Each is used with every seed.
	Generators [][]string
	Seeds      []uint64
	// Each instance is run with each list of Params and each of Tables. Their words are NAME=VALUE and NAME=FILE.
	Params, Tables [][]string
	// Every algorithm runs with every list of options, which are flags of "bilevel solve".
	Algorithms []string
	Options    [][]string
	// Solvers are further settings, outside that product.
	Solvers     []Solver
	TimeLimit   time.Duration
	MemoryLimit int64
	Sbatch      SbatchArgs
}

// Solver is a name for flags of "bilevel solve".
type Solver struct {
	Name  string
	Flags []string
}

// NewSpec returns a spec with the default limits and nothing to run.
func NewSpec(dir string) *Spec {
	return &Spec{Dir: dir, TimeLimit: DefaultTimeLimit, MemoryLimit: DefaultMemoryLimit}
}

// ParseSpec reads the campaign file at path from r: on each line a key and its words.
func ParseSpec(path string, r io.Reader) (*Spec, error) {
	s := NewSpec(filepath.Dir(path))
	given := map[string]int{}
	lines := textfile.NewLines(r)
	for lines.Next() {
		words, err := Words(string(lines.Text))
		if len(words) > 0 {
			key := words[0]
			if earlier := given[key]; earlier > 0 && strings.HasSuffix(key, "-limit") {
				return nil, fmt.Errorf("%s:%d: %s was already given on line %d", path, lines.Number, key, earlier)
			}
			given[key], err = lines.Number, s.Set(key, words[1:])
		}
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, lines.Number, err)
		}
	}
	if err := lines.Err(); err != nil {
		return nil, &format.Error{File: path, Line: lines.FailedAt, Err: err}
	}
	return s, nil
}

// Set applies one line of a campaign file, or the flag of that name. Lists grow, and limits are replaced.
func (s *Spec) Set(key string, words []string) error {
	set, known := map[string]func([]string) error{
		"instances":    func(words []string) error { s.Instances = append(s.Instances, words...); return nil },
		"sbatch":       func(words []string) error { s.Sbatch = append(s.Sbatch, words...); return nil },
		"generate":     func(words []string) error { return addExpanded(&s.Generators, words) },
		"options":      func(words []string) error { return addExpanded(&s.Options, words) },
		"set":          func(words []string) error { return addAssignments(&s.Params, words) },
		"table":        func(words []string) error { return addAssignments(&s.Tables, words) },
		"algorithms":   s.addAlgorithms,
		"seeds":        s.addSeeds,
		"solver":       s.addSolver,
		"time-limit":   s.setTimeLimit,
		"memory-limit": s.setMemoryLimit,
	}[key]
	if !known {
		return fmt.Errorf("unknown key %.40q: the keys are instances, set, table, generate, seeds, algorithms, options, solver, time-limit, memory-limit and sbatch", key)
	}
	if len(words) == 0 && key != "options" {
		return fmt.Errorf("%s needs a value", key)
	}
	if err := set(words); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func addExpanded(lines *[][]string, words []string) error {
	more, err := expand(words)
	*lines = append(*lines, more...)
	return err
}

func (s *Spec) addAlgorithms(words []string) error {
	names, err := listed(strings.Join(words, ","))
	s.Algorithms = append(s.Algorithms, names...)
	return err
}

func (s *Spec) addSeeds(words []string) error {
	items, err := listed(strings.Join(words, ","))
	for _, item := range items {
		seed, err := strconv.ParseUint(item, 10, 64)
		if err != nil {
			return fmt.Errorf("%q is neither a whole number nor a range such as 1..5", item)
		}
		s.Seeds = append(s.Seeds, seed)
	}
	return err
}

func (s *Spec) addSolver(words []string) error {
	if words[0] == "" || strings.HasPrefix(words[0], "-") {
		return errors.New("give a name before the flags")
	}
	s.Solvers = append(s.Solvers, Solver{words[0], words[1:]})
	return nil
}

func (s *Spec) setTimeLimit(words []string) error {
	text := strings.Join(words, " ")
	limit, err := time.ParseDuration(text)
	if err != nil {
		limit, err = time.ParseDuration(text + "s")
	}
	if err != nil || limit <= 0 {
		return fmt.Errorf("%q is not a positive time such as 30s or 2h", text)
	}
	s.TimeLimit = limit
	return nil
}

var memorySize = regexp.MustCompile(`^(\d{1,6}(?:\.\d+)?) ?([MGT])(?:I?B)?$`)

func (s *Spec) setMemoryLimit(words []string) error {
	text := strings.Join(words, " ")
	if parts := memorySize.FindStringSubmatch(strings.ToUpper(text)); parts != nil {
		amount, _ := strconv.ParseFloat(parts[1], 64) // the pattern admits only numbers
		if size := int64(amount * map[string]float64{"M": 1 << 20, "G": 1 << 30, "T": 1 << 40}[parts[2]]); size >= 1<<20 {
			s.MemoryLimit = size
			return nil
		}
	}
	return fmt.Errorf("%q is not a size of 1MB or more, such as 500MB or 2GB", text)
}

// AllSolvers returns each algorithm with each list of options, and then the named solvers.
func (s *Spec) AllSolvers() ([]Solver, error) {
	algorithms, options := s.Algorithms, s.Options
	if len(algorithms) == 0 && (len(options) > 0 || len(s.Solvers) == 0) {
		algorithms = []string{"auto"}
	}
	if len(options) == 0 {
		options = [][]string{nil}
	}
	if len(algorithms)*len(options) > maxRuns {
		return nil, errTooMany
	}
	var solvers []Solver
	for _, algorithm := range algorithms {
		for _, flags := range options {
			words := append([]string{algorithm}, flags...)
			solvers = append(solvers, Solver{strings.Join(words, " "), append([]string{"--algorithm"}, words...)})
		}
	}
	solvers = append(solvers, s.Solvers...)
	names := map[string]bool{}
	for _, solver := range solvers {
		if names[solver.Name] {
			return nil, fmt.Errorf("the solver %q is given twice", solver.Name)
		}
		names[solver.Name] = true
	}
	return solvers, nil
}
