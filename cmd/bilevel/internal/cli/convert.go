package cli

import (
	"context"
	"flag"

	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/auxfile"
)

func convertCommand() command {
	return command{name: "convert", arguments: "FILE OUTPUT", least: 2, most: 2, summary: "write a problem in another format",
		details: sourceHelp + `

OUTPUT ends in .blp, .mps or .lp, and then perhaps in .gz. An MPS or LP file gets
an aux file beside it. "-" prints .blp text.`,
		setup: func(flags *flag.FlagSet) action {
			from := sourceFlags(flags)
			dialect := flags.String("dialect", "", "write the aux file in dialect `NAME`: sections (the default), old-sections, indices, names or interdiction")
			return func(ctx context.Context, c *console, args []string) error {
				p, err := from.load(ctx, c, args[0])
				if err != nil {
					return err
				}
				return writeProblem(c, args[1], p, bilevel.WriteOptions{Dialect: auxfile.Dialect(*dialect)})
			}
		}}
}
