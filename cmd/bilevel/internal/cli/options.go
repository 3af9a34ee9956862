package cli

import (
	"errors"
	"flag"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/pkg/bilevel"
)

// optionFlags declares the flags that set the options of a solve.
func optionFlags(flags *flag.FlagSet, opts *bilevel.Options) {
	flags.StringVar(&opts.Algorithm, "algorithm", "auto", "run `NAME`: "+strings.Join(bilevel.Algorithms(), ", "))
	commonFlags(flags, opts)
	flags.Int64Var(&opts.NodeLimit, "node-limit", 0, "stop after `N` nodes, or iterations where there is no tree")
	flags.Float64Var(&opts.Gap, "gap", 0, "stop at the relative gap `G`, such as 0.01")
	flags.IntVar(&opts.Threads, "threads", 1, "use up to `N` threads; one is deterministic")

	flags.BoolVar(&opts.AsPublished, "as-published", false, "saharidis, rahmani: run the paper's own steps, which can miss the optimum")
	flags.Func("variant", "moore-bard: run variant `1..8` of the paper's Table I", func(text string) (err error) {
		if opts.Variant, err = strconv.Atoi(text); err != nil || opts.Variant < 1 || opts.Variant > 8 {
			return errors.New("the variants are 1 to 8")
		}
		return nil
	})
	flags.IntVar(&opts.Slaves, "slaves", 0, "saharidis: solve `N` slave problems per iteration (default: one per thread)")
	flags.BoolVar(&opts.NoCuts, "no-cuts", false, "rahmani: run the plain branch and bound")
	flags.Func("epsilon", "yue: use the margin `E` in the projection condition", func(text string) (err error) {
		if opts.Epsilon, err = strconv.ParseFloat(text, 64); err != nil || !(opts.Epsilon > 0) {
			return errors.New("it must be a number above zero")
		}
		return nil
	})
	flags.BoolVar(&opts.NoTightening, "no-tightening", false, "yue: leave out the KKT tightening")
	listFlag(flags, &opts.Without, "without", "branch-and-cut: switch off the techniques `NAME,...`")
}

// commonFlags declares the flags of every command that solves subproblems.
func commonFlags(flags *flag.FlagSet, opts *bilevel.Options) {
	flags.BoolVar(&opts.Pessimistic, "pessimistic", false, "give the leader the worst of the follower's optimal replies")
	durationFlag(flags, &opts.TimeLimit, "time-limit", "stop after this wall `TIME`, such as 30s or 5m")
	flags.StringVar(&opts.Engine, "engine", "auto", "solve subproblems with `NAME`: auto, highs or native")
}
