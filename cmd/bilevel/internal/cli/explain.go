package cli

import (
	"context"
	"flag"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

func explainCommand() command {
	return command{name: "explain", arguments: "FILE", least: 1, most: 1, summary: "say why a problem is infeasible",
		details: sourceHelp + `

"solve" gives the reason too, but spends little time on it. This command goes on
until no row can be left out of the set that it names, or until the time limit.`,
		setup: func(flags *flag.FlagSet) action {
			q := questionFlags(flags)
			return q.about(func(ctx context.Context, c *console, p *model.Problem, _ []string) error {
				algorithm, err := bilevel.Choose(p, q.options)
				if err != nil {
					return err
				}
				result, err := solve.With(ctx, algorithm, p, solve.Options{Engine: q.options.Engine, Pessimistic: q.options.Pessimistic})
				if err != nil {
					return err
				}
				reason := &bilevel.Explanation{}
				if result.Status == bilevel.Infeasible {
					if reason, err = bilevel.Explain(ctx, result, q.options); err != nil {
						return err
					}
				}
				switch {
				case *q.asJSON:
					return c.printJSON(object{"status": result.Status, "cause": reason.Cause, "text": reason.Text,
						"rows": list(reason.Rows), "minimal": reason.Minimal, "variables": list(reason.Variables)})
				case result.Status == bilevel.Infeasible:
					c.printf("The problem is infeasible: %s.\n", printable(reason.Text))
				default:
					c.printf("There is nothing to explain: the status is %s.\n", result.Status)
				}
				return nil
			})
		}}
}
