package cli

import (
	"context"
	"flag"
)

// command is one subcommand.
type command struct {
	name string
	// arguments shows what follows the name, such as "FILE". Least and most count
	// those that are not flags, and a negative most means any number.
	arguments   string
	least, most int
	// summary is a line in the list of commands, and details the text of the command's own help.
	summary, details string
	// setup declares the flags and returns the action that reads them. A word
	// in backquotes in a flag's usage names its value.
	setup func(flags *flag.FlagSet) action
}

// action does a command's work. Its context ends at the first Ctrl-C.
// An error gives exit status 1, or 2 if [exitStatus] blames the input.
type action func(ctx context.Context, c *console, args []string) error

// internalCommands are those that the command starts itself. The help leaves them out.
func internalCommands() []command { return []command{workerCommand(), taskCommand()} }

// commands lists the subcommands in the order of the help.
func commands() []command {
	return []command{
		solveCommand(),
		checkCommand(),
		reactCommand(),
		sweepCommand(),
		explainCommand(),
		infoCommand(),
		convertCommand(),
		datasetsCommand(),
		generateCommand(),
		benchCommand(),
		benchmarkCommand(),
		newCommand(),
		vetCommand(),
		doctorCommand(),
		versionCommand(),
		helpCommand(),
	}
}
