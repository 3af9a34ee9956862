package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os/exec"
	"strings"

	"stackelberg.example/bilevel/cmd/internal/kernelspec"
	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/milp/highs"
)

func doctorCommand() command {
	return command{name: "doctor", summary: "show which HiGHS and notebook kernel were found, or how to get them",
		details: `HiGHS, Go and the kernel are optional for the command, so their absence does not
fail it. A wrong answer to a test problem does.`,
		setup: func(*flag.FlagSet) action { return doctor }}
}

func doctor(ctx context.Context, c *console, _ []string) error {
	rows := [][]string{{"bilevel", versionLine()}}
	failure := tryEngine(ctx, "native")
	rows = append(rows, []string{"native engine", "built in; " + testOutcome(failure)})
	library, missing := highs.Find()
	if missing == nil {
		err := errors.Join(highs.SelfTest(), tryEngine(ctx, "highs"))
		rows = append(rows, []string{"HiGHS", fmt.Sprintf("%s at %s; %s", library.Version, library.Path, testOutcome(err))})
		failure = errors.Join(failure, err)
	} else {
		reason, _, _ := strings.Cut(missing.Error(), highs.InstallCommand())
		rows = append(rows, []string{"HiGHS", "not in use; small and medium problems solve without it"}, []string{"", reason})
		rows = append(rows, []string{"", "  " + highs.InstallCommand()})
	}
	goCommand, err := exec.LookPath("go")
	if err != nil {
		goCommand = "not on PATH; notebooks and \"bilevel new\" need Go 1.26 or later"
	}
	c.printTable("", append(rows, []string{"Go", goCommand}, []string{"kernel", kernelReport()}))
	return failure
}

func testOutcome(err error) string {
	if err != nil {
		return "FAILS its test"
	}
	return "passes its test"
}

// tryEngine solves the first example of Moore and Bard, whose optimum is 22.
func tryEngine(ctx context.Context, engine string) error {
	p, err := datasets.Load("moore-bard-1990-ex1")
	if err != nil {
		return err
	}
	result, err := bilevel.Solve(ctx, p, bilevel.Options{Engine: engine})
	if err == nil && (result.Status != bilevel.Optimal || result.Objective != 22) {
		err = fmt.Errorf("the %s engine gives %s %v on %s, whose optimum is 22", engine, result.Status, result.Objective, p.Name)
	}
	return err
}

func kernelReport() string {
	spec, err := kernelspec.Find()
	if err == nil {
		return fmt.Sprintf("%s, from %s", spec.DisplayName, spec.Path)
	}
	where, found := checkout.Find()
	if !found {
		where = "a checkout of the project"
	}
	return fmt.Sprintf("%v; for notebooks, run \"make lab\" in %s", err, where)
}
