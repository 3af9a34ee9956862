// Bilevel solves, checks, converts and generates mixed-integer bilevel linear
// programs. Run "bilevel help" for its commands.
package main

import (
	"os"

	"stackelberg.example/bilevel/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args)) }
