package cli

import (
	"errors"
	"flag"
	"strings"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
)

const (
	datasetPrefix = "dataset:"

	sourceHelp = `FILE is a .blp file; or .mps, .mps.gz or .lp with its aux file beside it; or an
aux file that names its model; or dataset:NAME for one of "bilevel datasets".`
)

// source says how to read a problem.
type source struct{ bilevel.ReadOptions }

func sourceFlags(flags *flag.FlagSet) *source {
	s := &source{}
	flags.StringVar(&s.Aux, "aux", "", "take the follower's part from this aux `FILE`")
	flags.Func("sense", "the leader's direction, `min|max`, for a file that leaves it in doubt", func(text string) error {
		if s.Sense = strings.ToLower(text); s.Sense != "min" && s.Sense != "max" {
			return errors.New("write min or max")
		}
		return nil
	})
	return s
}

// load reads a file, or a dataset.
func (s source) load(path string) (*model.Problem, error) {
	name, isDataset := strings.CutPrefix(path, datasetPrefix)
	if !isDataset {
		return bilevel.ReadWith(path, s.ReadOptions)
	}
	if s.ReadOptions != (bilevel.ReadOptions{}) {
		return nil, inputErrorf("--aux and --sense apply to files, not to %s", path)
	}
	return datasets.Load(name)
}

// writeProblem writes in the format that the path's extension names, and .blp text to standard output for "-".
func writeProblem(c *console, path string, p *model.Problem, options bilevel.WriteOptions) error {
	if path != "-" {
		if err := checkFolderOf("the output", path); err != nil {
			return err
		}
		return bilevel.WriteWith(path, p, options)
	}
	if options.Dialect != "" {
		return inputErrorf("--dialect goes only with an .mps or .lp file")
	}
	return blp.Write(c.out, p)
}
