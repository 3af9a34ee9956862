package cli

import (
	"context"
	"flag"
	"strings"
)

func helpCommand() command {
	return command{name: "help", arguments: "[COMMAND]", most: 1, summary: "list the commands, or explain one",
		setup: func(*flag.FlagSet) action { return showHelp }}
}

func showHelp(_ context.Context, c *console, args []string) error {
	if len(args) == 0 {
		c.printf("%s", overview())
		return nil
	}
	cmd, err := findCommand(args[0])
	if err == nil {
		c.printf("%s", cmd.help())
	}
	return err
}

func overview() string {
	var rows [][]string
	for _, cmd := range commands() {
		rows = append(rows, []string{cmd.name, cmd.summary})
	}
	return "bilevel solves mixed-integer bilevel linear programs.\n\nUsage: bilevel COMMAND [arguments]\n\n" + aligned("  ", rows) +
		"\nTry: bilevel solve dataset:moore-bard-1990-ex1\n"
}

func (cmd command) usage() string {
	return strings.TrimSpace("bilevel " + cmd.name + " " + cmd.arguments)
}

func (cmd command) help() string {
	text := "Usage: " + cmd.usage() + "\n\n" + strings.ToUpper(cmd.summary[:1]) + cmd.summary[1:] + ".\n"
	if cmd.details != "" {
		text += "\n" + strings.Trim(cmd.details, "\n") + "\n"
	}
	flags := flag.NewFlagSet(cmd.name, flag.ContinueOnError)
	cmd.setup(flags)
	var rows [][]string
	flags.VisitAll(func(f *flag.Flag) {
		value, usage := flag.UnquoteUsage(f)
		switch f.DefValue {
		case "", "0", "0s", "false":
		default:
			usage += " (default " + f.DefValue + ")"
		}
		rows = append(rows, []string{strings.TrimSpace("--" + f.Name + " " + value), usage})
	})
	if len(rows) > 0 {
		text += "\nFlags, before or after the arguments:\n" + aligned("  ", rows)
	}
	return text
}
