package campaign

import (
	"fmt"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"stackelberg.example/bilevel/cmd/bilevel/internal/infile"
	"stackelberg.example/bilevel/pkg/format/blp"
)

func addAssignments(lines *[][]string, words []string) error {
	for _, word := range words {
		if name, value, _ := strings.Cut(word, "="); name == "" || value == "" {
			return fmt.Errorf("%q is not NAME=VALUE or NAME={a,b}", word)
		}
	}
	return addExpanded(lines, words)
}

// varied makes an instance of each model with each choice of data. They are
// instances and not solvers, since a report compares solvers on the same problem.
func varied(instances []Instance, flag string, choices [][]string) []Instance {
	if len(choices) == 0 {
		return instances
	}
	var all []Instance
	for _, instance := range instances {
		for _, assignments := range choices {
			variant := instance
			variant.Labels = maps.Clone(instance.Labels)
			for _, assignment := range assignments {
				name, value, _ := strings.Cut(assignment, "=")
				variant.Name, variant.Labels[name] = variant.Name+" "+assignment, value
				variant.Flags = append(slices.Clip(variant.Flags), flag, assignment)
			}
			all = append(all, variant)
		}
	}
	return all
}

// givenTables returns the files that flags give for tables, by the table's name.
func givenTables(dir string, flags []string) map[string]string {
	files := map[string]string{}
	for k, flag := range flags {
		name, assignment, joined := strings.Cut(flag, "=")
		if !joined && k+1 < len(flags) {
			assignment = flags[k+1]
		}
		if table, file, _ := strings.Cut(assignment, "="); name == "--table" || name == "-table" {
			if files[table] = file; !filepath.IsAbs(file) {
				files[table] = filepath.Join(dir, file)
			}
		}
	}
	return files
}

// tablesDigest changes with the tables of a run, given those that its model names. It is empty if there are none.
func tablesDigest(named map[string]string, dir string, flags []string) (string, error) {
	tables := map[string]string{}
	maps.Copy(tables, named)
	if maps.Copy(tables, givenTables(dir, flags)); len(tables) == 0 {
		return "", nil
	}
	return digestOf(slices.Sorted(maps.Values(tables)))
}

// namedTables returns the tables' files of an indexed model. A fault in the model is left for its run to report.
func (i Instance) namedTables() map[string]string {
	if ending(i.Source, textEndings) == "" {
		return nil
	}
	files, _ := infile.Read(i.Source, func(r io.Reader) (map[string]string, error) { return blp.TableFiles(r, filepath.Dir(i.Source)) })
	return files
}
