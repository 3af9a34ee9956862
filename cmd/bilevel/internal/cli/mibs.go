package cli

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/model"
)

const mibsUsage = `Usage: mibs -Alps_instance FILE [-MibS_auxiliaryInfoFile FILE] [-Alps_timeLimit SECONDS]
            [-Alps_nodeLimit N] [-MibS_writeSolnFile FILE] [-param FILE]
       mibs FILE

This is bilevel, standing in for MibS. Its output has the layout of MibS 1.1,
which BilevelJuMP and Pyomo PAO read. MibS's tuning parameters are ignored.
`

// pyomoConstant is the column in which Pyomo's files carry an objective's constant. PAO has no place for its value.
const pyomoConstant = "ONE_VAR_CONSTANT"

func isMibSName(program string) bool {
	return strings.TrimSuffix(strings.ToLower(filepath.Base(program)), ".exe") == "mibs"
}

func isMibSFlag(arg string) bool {
	key, isFlag := strings.CutPrefix(arg, "-")
	_, known := (&mibsCall{}).setters()[key]
	return isFlag && (known || key == "param" || mibsKey(key) != key)
}

// runMibS stands in for MibS. A solve writes nothing to standard error, which BilevelJuMP takes for a failure.
func runMibS(ctx context.Context, c *console, args []string) error {
	if len(args) == 1 && slices.Contains([]string{"-h", "-help", "--help"}, args[0]) {
		c.printf("%s", mibsUsage)
		return nil
	}
	if len(args) == 1 && strings.TrimLeft(args[0], "-") == "version" {
		c.printf("bilevel %s, standing in for MibS\n", versionLine())
		return nil
	}
	call, err := parseMibSCall(args)
	if err != nil {
		return badInput(err)
	}
	if call.solutionFile != "" {
		if err := checkWritable("MibS_writeSolnFile", call.solutionFile); err != nil {
			return err
		}
	}
	defer limitProcessors(1)()
	ctx, cancel := withTimeLimit(ctx, call.options.TimeLimit)
	defer cancel()
	var result *bilevel.Result
	p, err := call.load(ctx, c)
	if errors.Is(err, errUnread) {
		result = unreadResult(ctx, call.options)
	} else if err != nil {
		return err
	}
	c.printf("bilevel %s, standing in for MibS\n", versionLine())
	if len(call.ignored) > 0 {
		c.printf("Ignored parameters: %s\n", strings.Join(call.ignored, ", "))
	}
	if result == nil {
		if result, err = bilevel.Solve(ctx, p, call.options); err != nil {
			return err
		}
	}
	block := mibsSolution(result)
	c.printf("%s\n%s", mibsOutcome(result), block)
	if call.solutionFile != "" {
		return atomicfile.WriteFile(call.solutionFile, []byte(block))
	}
	return nil
}

func mibsOutcome(r *bilevel.Result) string {
	text, known := map[bilevel.Status]string{
		bilevel.Optimal:    "Alps0208I Search completed.",
		bilevel.Infeasible: "Alps0202I Problem is infeasible.",
		bilevel.Unbounded:  "Problem is unbounded.",
		bilevel.TimeLimit:  "Alps0230I Reached time limit.",
		bilevel.NodeLimit:  "Reached node limit.",
	}[r.Status]
	if !known {
		text = fmt.Sprintf("Search ended with the status %s.", r.Status)
	}
	if r.Note != "" {
		text += "\nNote: " + printable(r.Note)
	}
	text += fmt.Sprintf("\nAlps0264I Number of nodes processed: %d\nAlps0278I Search wall-clock time: %.2f seconds\n", r.Nodes, r.Seconds)
	if nullable(r.Gap) != nil {
		text += fmt.Sprintf("Blis0058I Relative optimality gap is %.2f%%\n", 100*r.Gap)
	}
	return text
}

// mibsSolution lists the nonzeros, numbered within each level in the order of the file's columns.
// Only a proved optimum gets the heading that the wrappers take for success.
func mibsSolution(r *bilevel.Result) string {
	if r.Point == nil {
		return "ALPS did not find a solution.\n"
	}
	exact := func(v float64) string { return strconv.FormatFloat(v+0, 'f', -1, 64) }
	heading := "Best solution found:"
	if r.Status == bilevel.Optimal {
		heading = "Optimal solution:"
	}
	lines := []string{heading, "Cost = " + exact(r.Objective)}
	for _, letter := range []string{"x", "y"} {
		position := 0
		for j, v := range r.Problem.Vars {
			if (v.Level == model.Leader) != (letter == "x") {
				continue
			}
			if r.Point[j] != 0 && v.Name != pyomoConstant {
				lines = append(lines, fmt.Sprintf("%s[%d] = %s", letter, position, exact(r.Point[j])))
			}
			position++
		}
	}
	// PAO reads values until a line starts with "Number".
	return strings.Join(lines, "\n") + fmt.Sprintf("\nNumber of nodes = %d\n", r.Nodes)
}
