package cli

import (
	"context"
	"flag"

	"stackelberg.example/bilevel/cmd/bilevel/internal/scaffold"
	"stackelberg.example/bilevel/internal/checkout"
)

func newCommand() command {
	return command{name: "new", arguments: "DIR", least: 1, most: 1, summary: "start a research project: a module, a model, a notebook and a check",
		details: `DIR must be absent or empty. The project imports the library from a folder: the
checkout that you are in or built this command from, or the source in its archive.`,
		setup: func(flags *flag.FlagSet) action {
			library := flags.String("library", "", "import the library from the checkout at `DIR`")
			return func(_ context.Context, c *console, args []string) error {
				if *library == "" {
					var found bool
					if *library, found = checkout.Find(); !found {
						return inputErrorf("the library's source was not found; name a checkout with --library DIR")
					}
				}
				if err := scaffold.Create(args[0], *library); err != nil {
					return badInput(err)
				}
				c.printf("Created %s, which imports the library from %s. In that folder:\n\n", args[0], *library)
				c.printTable("  ", [][]string{
					{"go run .", "solves the model in problem/problem.go"},
					{"make lab", "opens the notebook"},
					{"make check", "runs bilevel vet, the test and the notebook headless"},
				})
				return nil
			}
		}}
}
