package solution

import (
	"bytes"
	"io"
	"maps"
	"math"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// File is the content of a solution file.
type File struct {
	// Claims is what the file says of itself, unchecked. It has no Problem and no Point,
	// and a figure that the file does not give is NaN.
	Claims solve.Result
	// Values is the point by name, or nil if the file has none. Duals go by [model.DualName].
	Values map[string]float64

	entries  []entry
	complete bool // the file's writer lists every variable
}

type entry struct {
	name       string
	line       int
	interdicts string // the follower's variable under whose name MibS printed this one
}

// Read parses this package's JSON, BOBILib's JSON, a JSON object of names and numbers,
// or name-value lines. It tells them apart by content. An error is a *format.Error.
func Read(in io.Reader) (*File, error) {
	var text []byte
	lines := blame.NewLines(in)
	for lines.Next() {
		text = append(append(text, lines.Text...), '\n')
	}
	if lines.Err() != nil {
		return nil, lines.Err()
	}
	nan := math.NaN()
	f := &File{Claims: solve.Result{Objective: nan, Bound: nan, Gap: nan, FollowerObjective: nan, Seconds: nan}}
	read := f.readLines
	switch start := bytes.TrimSpace(text); {
	case len(start) == 0:
		return nil, lines.Errorf("the file is empty")
	case start[0] == '{':
		read = f.readJSON
	}
	if err := read(text); err != nil {
		return nil, err
	}
	return f, nil
}

func (f *File) add(name string, text []byte, line int) error {
	name = textfile.Composed(name) // an escape may have kept it apart
	value, err := textfile.Number(text)
	if err != nil {
		return blame.Errorf(line, "the value of %q: %w", name, err)
	}
	if math.IsInf(value, 0) {
		return blame.Errorf(line, "the value of %q is infinite", name)
	}
	if _, taken := f.Values[name]; taken {
		return blame.Errorf(line, "%q is given a value twice", name)
	}
	if f.Values == nil {
		f.Values = map[string]float64{}
	}
	f.Values[name], f.entries = value, append(f.entries, entry{name: name, line: line})
	return nil
}

// Point puts the values in the order of a problem's variables. An unknown name is an error.
// Many solvers list only nonzeros, so a variable left out is 0 (see [File.Gives]), except
// in this package's JSON, where it shows that the file belongs to another problem.
func (f *File) Point(p *model.Problem) ([]float64, error) {
	if f.Values == nil {
		if f.Claims.Status != "" {
			return nil, blame.Errorf(0, "the file holds no point; its status is %q", string(f.Claims.Status))
		}
		return nil, blame.Errorf(0, "the file holds no values")
	}
	point, known := make([]float64, len(p.Vars)), make(map[string]model.Level, len(p.Vars))
	for j, v := range p.Vars {
		name := textfile.Composed(v.Name)
		point[j], known[name] = f.Values[name], v.Level
	}
	for _, e := range f.entries {
		switch level, ok := known[e.name]; {
		case e.interdicts != "" && (!ok || level != model.Leader):
			return nil, blame.Errorf(e.line, "MibS interdicts %q here, but the leader has no variable %q; check the point against the files that MibS solved", e.interdicts, e.name)
		case !ok:
			return nil, blame.Errorf(e.line, "the problem has no variable %q%s", e.name, textfile.Suggest(e.name, maps.Keys(known)))
		}
	}
	for j, isDual := range p.IsDual() {
		if v := p.Vars[j]; f.complete && !isDual && !f.Gives(v.Name) {
			return nil, blame.Errorf(0, "there is no value for %q; is this the result of another problem?", v.Name)
		}
	}
	return point, nil
}

// Gives reports whether the file has a value for a variable.
func (f *File) Gives(name string) bool {
	_, given := f.Values[textfile.Composed(name)]
	return given
}
