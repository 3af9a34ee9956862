package cli

import (
	"context"
	"flag"
	"maps"
	"math"
	"os"
	"strings"

	"stackelberg.example/bilevel/pkg/analysis"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

func reactCommand() command {
	return command{name: "react", arguments: "FILE [SOLUTION] [NAME=VALUE...]", least: 1, most: -1, summary: "show the follower's reaction to a decision",
		details: sourceHelp + `

Each of the leader's variables needs a value, from the file SOLUTION or from
NAME=VALUE, which overrides the file. The answer has the leader's best and worst
value among the follower's optimal replies.`,
		setup: func(flags *flag.FlagSet) action {
			q := questionFlags(flags)
			return q.about(func(ctx context.Context, c *console, p *model.Problem, rest []string) error {
				decision, err := readDecision(c, p, rest)
				if err != nil {
					return err
				}
				reaction, err := bilevel.React(ctx, p, decision, q.checkOptions(false))
				if err != nil {
					return err
				}
				worth := reaction.Value(q.options.Pessimistic)
				if *q.asJSON {
					return c.printJSON(reactionRecord(reaction, worth))
				}
				printLines(c, reaction)
				if !math.IsNaN(worth) {
					c.printf("The decision is worth %s to the leader.\n", number(worth))
				}
				return nil
			})
		}}
}

func readDecision(c *console, p *model.Problem, args []string) (map[string]float64, error) {
	var path string
	if len(args) > 0 {
		if _, err := os.Stat(args[0]); err == nil || !strings.Contains(args[0], "=") {
			path, args = args[0], args[1:]
		}
	}
	typed := map[string]float64{}
	for _, arg := range args {
		if err := assign(typed, arg); err != nil {
			return nil, err
		}
	}
	for _, v := range p.Vars {
		if _, given := typed[v.Name]; given && v.Level != model.Leader {
			return nil, inputErrorf("%q belongs to the %v, who chooses it; to judge a whole point, use check", v.Name, v.Level)
		}
	}
	if path == "" {
		return typed, nil
	}
	decision, _, err := readPoint(c, path, p, func(v model.Variable) bool {
		_, given := typed[v.Name]
		return v.Level == model.Leader && !given
	})
	if err != nil {
		return nil, err
	}
	maps.Copy(decision, typed)
	return decision, nil
}

func reactionRecord(r *bilevel.Reaction, worth float64) object {
	tie := func(t analysis.Tie) object {
		return withDuals(object{"objective": nullable(t.Objective), "unbounded": math.IsInf(t.Objective, 0), "values": byName(r.Problem, t.Point)}, r.Problem, t.Point)
	}
	return object{"follower_status": r.Status, "follower_objectives": list(r.FollowerObjectives), "objective": nullable(worth),
		"best": tie(r.Best), "worst": tie(r.Worst), "violations": violationRecords(r.Violations), "rows_at_risk": list(r.RowsAtRisk)}
}
