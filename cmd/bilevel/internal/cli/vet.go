package cli

import (
	"context"
	"flag"
	"os"
	"os/exec"
	"path/filepath"

	"stackelberg.example/bilevel/internal/varcheck"
)

func vetCommand() command {
	return command{name: "vet", arguments: "[PACKAGES]", most: -1, summary: "find Go arithmetic on a model's variables, such as x + y",
		details: `A Var is an integer position, so x + y, 3*x and -x compile and name some other
variable. Each one that reaches a model is printed with its right spelling, and
the exit status is then 2. PACKAGES are as for the go command; the default is ./...
End a line with //bilevel:position if it does mean to compute a position.`,
		setup: func(*flag.FlagSet) action { return vet }}
}

func vet(ctx context.Context, c *console, patterns []string) error {
	if _, err := exec.LookPath("go"); err != nil {
		return inputErrorf("vet needs the go command on PATH: install Go from https://go.dev/dl/")
	}
	if len(patterns) == 0 {
		patterns = []string{"./..."}
	}
	dir, err := os.Getwd()
	if err != nil {
		return err
	}
	findings, err := varcheck.Packages(ctx, dir, patterns...)
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if err != nil {
		return inputErrorf("nothing was checked: %w", err)
	}
	for _, finding := range findings {
		if relative, err := filepath.Rel(dir, finding.Position.Filename); err == nil && filepath.IsLocal(relative) {
			finding.Position.Filename = relative
		}
		c.printf("%s: %s\n", printable(finding.Position.String()), printable(finding.Message))
	}
	if len(findings) > 0 {
		return inputErrorf("the model is not the one you meant; \"bilevel help vet\" says why")
	}
	return nil
}
