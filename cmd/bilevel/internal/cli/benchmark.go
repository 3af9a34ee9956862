package cli

import (
	"context"
	"flag"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"stackelberg.example/bilevel/cmd/bilevel/internal/benchmark"
	"stackelberg.example/bilevel/cmd/bilevel/internal/campaign"
	"stackelberg.example/bilevel/pkg/experiment"
)

func benchmarkCommand() command {
	return command{name: "benchmark", arguments: "DIR", least: 1, most: 1,
		summary: "check and time the solver against a rival on instances with known answers",
		details: `
Runs each instance of DIR/reference.csv in a process of its own, one at a time, and prints a
Markdown table by family. A crash, or an answer or a bound that contradicts the reference, gives exit status 1.
If DIR has no reference.csv, it is searched for the public instances of the comparison with MibS,
and those that are missing are named with their sources.

  bilevel benchmark DIR --out base.csv
  bilevel benchmark DIR --against base.csv --engine highs
  bilevel benchmark DIR --against base.csv --over 2s --threads 2`,
		setup: func(flags *flag.FlagSet) action {
			b := &benchmarkFlags{limit: benchmark.ReferenceLimit * time.Second}
			b.declare(flags)
			return b.run
		}}
}

type benchmarkFlags struct {
	families, solveFlags []string
	name                 *regexp.Regexp
	limit, over          time.Duration
	mibs, against, out   string
}

func (b *benchmarkFlags) declare(flags *flag.FlagSet) {
	listFlag(flags, &b.families, "family", "only these `FAMILIES`, with commas")
	flags.Func("name", "only instances whose name matches this regular `EXPRESSION`", func(text string) (err error) {
		b.name, err = regexp.Compile(text)
		return err
	})
	durationFlag(flags, &b.over, "over", "only instances on which the recorded rival took more than this `TIME`")
	durationFlag(flags, &b.limit, "time-limit", fmt.Sprintf("the `TIME` for each instance (default %v)", b.limit))
	for name, usage := range map[string]string{
		"algorithm": "the algorithm's `NAME`, as for solve",
		"engine":    "the engine's `NAME`, as for solve",
		"threads":   "use `N` threads, and report wall time too",
		"without":   "`TECHNIQUES` to switch off, as for solve",
	} {
		flags.Func(name, usage, func(text string) error {
			b.solveFlags = append(b.solveFlags, "--"+name, text)
			return nil
		})
	}
	flags.StringVar(&b.mibs, "mibs", "", "run this MibS `PROGRAM` side by side, instead of using recorded times")
	flags.StringVar(&b.against, "against", "", "compare with an earlier benchmark's results `FILE` instead of the recorded rival")
	flags.StringVar(&b.out, "out", "", "write a row for each run to this results `FILE`")
}

func (b *benchmarkFlags) benchmark(dir string) (bm benchmark.Benchmark, err error) {
	bm = benchmark.Benchmark{Dir: dir, Limit: b.limit,
		Solver: campaign.Solver{Name: strings.Join(append([]string{"bilevel solve"}, b.solveFlags...), " "), Flags: b.solveFlags}}
	threads, err := checkSolvers(bm.Solver)
	bm.Parallel = threads > 1
	switch {
	case err != nil:
	case b.limit <= 0:
		err = inputErrorf("--time-limit must be more than zero")
	case b.mibs != "" && b.against != "":
		err = inputErrorf("--mibs and --against each name the rival: give one")
	case b.against != "" && filepath.Clean(b.against) == filepath.Clean(b.out):
		err = inputErrorf("--out would replace the file of --against")
	case b.mibs != "":
		if bm.MibS, err = exec.LookPath(b.mibs); err == nil {
			bm.MibS, err = filepath.Abs(bm.MibS)
		}
	case b.against != "":
		if bm.Earlier, err = experiment.Load(b.against); err == nil && len(bm.Earlier) == 0 {
			err = inputErrorf("%s holds no rows", b.against)
		}
	}
	if err != nil {
		return bm, badInput(err)
	}
	bm.Worker, err = ownWorker()
	return bm, err
}

// cases returns those that pass the filters and that the rival has a run of.
func (b *benchmarkFlags) cases(bm benchmark.Benchmark) ([]benchmark.Case, error) {
	cases, err := benchmark.Load(bm.Dir)
	if err != nil {
		return nil, badInput(err)
	}
	var known []string
	for _, c := range cases {
		known = append(known, c.Family)
	}
	slices.Sort(known)
	for _, family := range b.families {
		if !slices.Contains(known, family) {
			return nil, inputErrorf("no family is called %q; there are %s", family, strings.Join(slices.Compact(known), ", "))
		}
	}
	cases = slices.DeleteFunc(cases, func(c benchmark.Case) bool {
		rival, recorded := bm.Recorded(c)
		return !recorded || b.over > 0 && rival.CPUSeconds <= b.over.Seconds() ||
			b.families != nil && !slices.Contains(b.families, c.Family) || b.name != nil && !b.name.MatchString(c.Name)
	})
	if len(cases) == 0 {
		return nil, inputErrorf("no instance passes the filters")
	}
	for _, c := range cases {
		if bm.MibS != "" && c.Aux == "" && c.Missing == "" {
			return nil, inputErrorf("MibS needs an MPS file and an aux file, and %s has none", c.Name)
		}
	}
	return cases, nil
}

// present returns the cases whose files were found, and names the others.
func present(c *console, cases []benchmark.Case) []benchmark.Case {
	var found []benchmark.Case
	for _, item := range cases {
		if item.Missing == "" {
			found = append(found, item)
		} else {
			c.notef("Missing for %s: %s\n", item.Name, item.Missing)
		}
	}
	return found
}

func (b *benchmarkFlags) run(ctx context.Context, c *console, args []string) error {
	bm, err := b.benchmark(args[0])
	if err != nil {
		return err
	}
	if b.out != "" {
		if err := checkWritable("--out", b.out); err != nil {
			return err
		}
	}
	chosen, err := b.cases(bm)
	if err != nil {
		return err
	}
	cases := present(c, chosen)
	if len(cases) == 0 {
		return inputErrorf("%s has none of the chosen instances", bm.Dir)
	}
	var pairs []benchmark.Pair
	var rows experiment.Results
	wrong, faults := 0, 0
	for _, item := range cases {
		var pair benchmark.Pair
		if pair, err = bm.Run(ctx, item); err != nil {
			break
		}
		pairs, rows = append(pairs, pair), append(rows, pair.Ours.Row)
		if bm.MibS != "" {
			rows = append(rows, pair.Rival.Row)
		}
		c.notef("%s %s\n", countOf(len(pairs), len(cases)), describePair(pair))
		if pair.Ours.Wrong != "" {
			wrong++
		}
		if pair.Failed() {
			faults++
		}
		if b.out != "" {
			if err = rows.Save(b.out); err != nil {
				break
			}
		}
	}
	if len(pairs) > 0 {
		c.printf("%s", bm.Report(pairs))
	}
	if missing := len(chosen) - len(cases); missing > 0 {
		c.printf("\n%d of the %d instances were left out, since their files are missing.\n", missing, len(chosen))
	}
	switch {
	case err != nil:
		return fmt.Errorf("stopped after %d of %d instances: %w", len(pairs), len(cases), err)
	case wrong > 0:
		return fmt.Errorf("%d of %d results contradict the reference", wrong, len(cases))
	case faults > 0:
		return fmt.Errorf("%d of %d runs failed or had to be ended", faults, len(cases))
	}
	return nil
}

func describePair(p benchmark.Pair) string {
	ours := p.Ours
	if p.Unreadable() {
		return fmt.Sprintf("%-28s cannot be read: %s", printable(p.Case.Name), printable(ours.Note))
	}
	text := fmt.Sprintf("%-28s %-11s %12s %6.2f s %8d nodes %4.0f MB",
		printable(p.Case.Name), ours.Status, number(ours.Objective), ours.CPUSeconds, ours.Nodes, ours.PeakMB)
	if p.Rival.Solver != "" {
		text += fmt.Sprintf("  (rival: %.2f s)", p.Rival.CPU)
	}
	if p.Case.Published > 0 {
		text += fmt.Sprintf("  (published: %.2f s)", p.Case.Published)
	}
	switch {
	case ours.Wrong != "":
		text += "  WRONG"
	case !ours.Counted && ours.Note != "":
		text += "  " + printable(ours.Note)
	case !ours.Solved() && p.Case.Status.Proved():
		text += fmt.Sprintf("  bound %s, optimum %s", number(ours.Bound), number(p.Case.Objective))
	case !ours.Solved():
		text += fmt.Sprintf("  bound %s, best known %s", number(ours.Bound), number(p.Case.Objective))
	}
	return text
}
