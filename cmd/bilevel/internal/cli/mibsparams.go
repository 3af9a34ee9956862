package cli

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/model"
)

// mibsCall is what MibS's parameters ask for.
type mibsCall struct {
	instance, solutionFile string
	from                   source
	interdiction, byNames  bool
	options                bilevel.Options
	ignored                []string
}

// mibsKey takes off a prefix, which MibS 1.2 makes optional.
func mibsKey(key string) string {
	if prefix, rest, found := strings.Cut(key, "_"); found && slices.Contains([]string{"Alps", "MibS", "Blis", "Bcps"}, prefix) {
		return rest
	}
	return key
}

func (m *mibsCall) setters() map[string]func(value string) error {
	text := func(target *string) func(string) error {
		return func(value string) error { *target = value; return nil }
	}
	return map[string]func(string) error{
		"instance":          text(&m.instance),
		"auxiliaryInfoFile": text(&m.from.Aux),
		"writeSolnFile":     text(&m.solutionFile),
		"timeLimit": func(value string) (err error) {
			m.options.TimeLimit, err = parseDuration(value)
			m.options.TimeLimit = max(m.options.TimeLimit, 1) // to MibS, zero is a limit
			return err
		},
		"nodeLimit": func(value string) (err error) {
			if m.options.NodeLimit, err = strconv.ParseInt(value, 10, 64); err != nil || m.options.NodeLimit < 1 {
				return errors.New("it must be a whole number above zero")
			}
			return nil
		},
		"bilevelProblemType": func(value string) error { m.interdiction = value == "1"; return nil },
		"inputFormat":        func(value string) error { m.byNames = value == "nameBased"; return nil },
		"writeInstanceFile":  func(string) error { return errors.New(`use "bilevel convert" for that`) },
	}
}

func (m *mibsCall) set(key, value string) error {
	setter, known := m.setters()[mibsKey(key)]
	if !known {
		m.ignored = append(m.ignored, printable(key))
	} else if err := setter(value); err != nil {
		return fmt.Errorf("%s %s: %w", key, value, err)
	}
	return nil
}

// parseMibSCall reads pairs of a key and a value. Flags override the parameter file.
func parseMibSCall(args []string) (*mibsCall, error) {
	if len(args) == 1 && !strings.HasPrefix(args[0], "-") {
		return &mibsCall{instance: args[0]}, nil
	}
	call := &mibsCall{}
	var flags [][2]string
	for pair := range slices.Chunk(args, 2) {
		key, isFlag := strings.CutPrefix(pair[0], "-")
		switch {
		case !isFlag:
			return nil, fmt.Errorf("%q stands where a key such as -Alps_instance is expected", pair[0])
		case len(pair) == 1:
			return nil, fmt.Errorf("%s needs a value", pair[0])
		case key != "param":
			flags = append(flags, [2]string{key, pair[1]})
		default:
			if err := call.readParameters(pair[1]); err != nil {
				return nil, err
			}
		}
	}
	for _, pair := range flags {
		if err := call.set(pair[0], pair[1]); err != nil {
			return nil, err
		}
	}
	if call.instance == "" {
		return nil, errors.New("no instance was given\n" + strings.TrimSpace(mibsUsage))
	}
	return call, nil
}

// readParameters reads lines of a key and a value. A value ends at its first space, as in MibS.
func (m *mibsCall) readParameters(path string) error {
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	lines := textfile.NewLines(bytes.NewReader(text))
	for lines.Next() {
		fields := strings.Fields(string(lines.Text))
		switch {
		case len(fields) == 0 || strings.HasPrefix(fields[0], "#"):
			continue
		case len(fields) == 1 || strings.HasPrefix(fields[1], "#"):
			err = fmt.Errorf("%s needs a value", fields[0])
		default:
			err = m.set(fields[0], fields[1])
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", path, lines.Number, err)
		}
	}
	if err := lines.Err(); err != nil {
		return &format.Error{File: path, Line: lines.FailedAt, Err: err}
	}
	return nil
}

// load reads the instance, and refuses the two cases in which a parameter would make MibS read another problem from it.
func (m *mibsCall) load(ctx context.Context, c *console) (*model.Problem, error) {
	p, err := m.from.load(ctx, c, m.instance)
	if err != nil {
		return nil, err
	}
	if m.interdiction && len(p.Structure().LinkingVars) == 0 {
		return nil, inputErrorf("bilevelProblemType 1 needs IC and IB in the aux file, or the linking rows written out")
	}
	for _, v := range p.Vars {
		if _, err := strconv.Atoi(v.Name); err == nil && m.byNames {
			return nil, inputErrorf("inputFormat nameBased: the column %q could be taken for an index; drop the parameter, and list the follower's columns between @VARSBEGIN and @VARSEND", v.Name)
		}
	}
	return p, nil
}
