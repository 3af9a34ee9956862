package cli

import (
	"context"
	"flag"
	"math"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

// claimTolerance is the relative error of an objective printed to six digits, as MibS does.
const claimTolerance = 1e-5

func checkCommand() command {
	return command{name: "check", arguments: "FILE SOLUTION", least: 2, most: 2, summary: "judge a point from any solver",
		details: sourceHelp + `

SOLUTION is this command's JSON, BOBILib's JSON, or lines of a name and a value,
in a file or, for "-", on standard input.
The verdict says what the point breaks, the follower's better reply if there is
one, and the leader's true value. The exit status is 0 for either verdict.`,
		setup: func(flags *flag.FlagSet) action {
			q := questionFlags(flags)
			exact := flags.Bool("exact", false, "test rows, bounds and integrality in rational arithmetic, with no tolerance")
			return q.about(func(ctx context.Context, c *console, p *model.Problem, rest []string) error {
				values, file, err := readPoint(c, rest[0], p, everyVariable)
				if err != nil {
					return err
				}
				report, err := bilevel.Check(ctx, p, values, q.checkOptions(*exact))
				if err != nil {
					return err
				}
				claimed := file.Claims.Objective
				if *q.asJSON {
					return c.printJSON(reportRecord(report, claimed))
				}
				printLines(c, report)
				if math.Abs(claimed-report.Objective) > claimTolerance*max(1, math.Abs(claimed)) {
					c.printf("The file claims the objective %s, but its point gives %s.\n", number(claimed), number(report.Objective))
				}
				return nil
			})
		}}
}

func reportRecord(r *bilevel.Report, claimed float64) object {
	followers := []object{}
	for _, f := range r.Followers {
		followers = append(followers, object{"level": f.Level.String(), "status": f.Status, "objective": nullable(f.Objective),
			"optimum": nullable(f.Optimum), "exact": f.Exact, "better_reply": byName(r.Problem, f.BetterReply)})
	}
	record := object{"feasible": r.Feasible, "exact": r.Options.Exact, "violations": violationRecords(r.Violations), "followers": followers,
		"objective": nullable(r.Objective), "true_objective": nullable(r.TrueObjective), "claimed_objective": nullable(claimed),
		"rows_at_risk": list(r.Reaction.RowsAtRisk), "engines": list(r.Engines)}
	if r.DualFault != "" {
		record["dual_fault"] = r.DualFault
	}
	return withDuals(record, r.Problem, r.Point)
}
