package main

import (
	"os"

	"stackelberg.example/bilevel/cmd/bilevel/internal/cli"
)

func main() { os.Exit(cli.Main(os.Args)) }
