package solution

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/solve"
)

// version is that of the JSON. It rises only when a key changes its meaning.
const version = 1

// figure is a number that is null in JSON when it does not exist or is infinite.
type figure float64

func (f figure) MarshalJSON() ([]byte, error) {
	if math.IsNaN(float64(f)) || math.IsInf(float64(f), 0) {
		return []byte("null"), nil
	}
	return []byte(textfile.FormatNumber(float64(f))), nil
}

func (f *figure) UnmarshalJSON(text []byte) error {
	*f = figure(math.NaN()) // null leaves it so
	return json.Unmarshal(text, (*float64)(f))
}

// record is the JSON object.
type record struct {
	Version            figure            `json:"format_version"`
	Problem            string            `json:"problem,omitempty"`
	Status             solve.Status      `json:"status"`
	Objective          figure            `json:"objective"`
	Bound              figure            `json:"bound"`
	Gap                figure            `json:"gap"`
	FollowerObjective  figure            `json:"follower_objective"`
	FollowerObjectives []figure          `json:"follower_objectives,omitempty"`
	Values             json.RawMessage   `json:"values"`
	Duals              json.RawMessage   `json:"duals,omitempty"`
	Verified           bool              `json:"verified"`
	Algorithm          string            `json:"algorithm"`
	Engine             string            `json:"engine"`
	Nodes              figure            `json:"nodes"`
	Seconds            figure            `json:"seconds"`
	Epsilon            figure            `json:"epsilon,omitempty"`
	Note               string            `json:"note,omitempty"`
	Stats              map[string]figure `json:"stats,omitempty"`
}

// object is the members of a JSON object in their order, each after a comma.
type object []byte

func (o *object) add(key string, v float64) {
	name, _ := json.Marshal(key) // a string cannot fail
	value, _ := figure(v).MarshalJSON()
	*o = append(append(append(append(*o, ','), name...), ':'), value...)
}

func (o object) close() json.RawMessage {
	return slices.Concat([]byte{'{'}, bytes.TrimPrefix(o, []byte{','}), []byte{'}'})
}

// Write writes a result as one JSON object, with the values in the order of the variables.
// A figure that does not exist or is infinite is null, and so are the values if there is no point.
func Write(out io.Writer, r *solve.Result) error {
	if err := checkResult(r); err != nil {
		return err
	}
	rec := record{Version: version, Status: r.Status, Objective: figure(r.Objective), Bound: figure(r.Bound), Gap: figure(r.Gap),
		FollowerObjective: figure(r.FollowerObjective), Verified: r.Verified, Algorithm: r.Algorithm, Engine: r.Engine,
		Nodes: figure(r.Nodes), Seconds: figure(r.Seconds), Epsilon: figure(r.Epsilon), Note: r.Note, Stats: map[string]figure{}}
	if r.Problem != nil {
		rec.Problem = r.Problem.Name
	}
	for _, v := range r.FollowerObjectives {
		rec.FollowerObjectives = append(rec.FollowerObjectives, figure(v))
	}
	for name, v := range r.Stats {
		rec.Stats[name] = figure(v)
	}
	if r.Point != nil {
		var values, duals object
		for j, isDual := range r.Problem.IsDual() {
			if !isDual {
				values.add(r.Problem.Vars[j].Name, r.Point[j])
			}
		}
		for _, d := range r.Problem.Duals {
			duals.add(d.Row, r.Point[d.Var])
		}
		if rec.Values = values.close(); duals != nil {
			rec.Duals = duals.close()
		}
	} else if r.Problem != nil && len(r.Problem.Duals) > 0 {
		rec.Duals = json.RawMessage("null")
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(rec)
}

// WriteLines writes a result's point as one name and value per line. It is an error if there is none.
func WriteLines(out io.Writer, r *solve.Result) error {
	if err := checkResult(r); err != nil {
		return err
	}
	if r.Point == nil {
		return blame.Errorf(0, "the result is %s and has no point; write it as JSON", r.Status)
	}
	var text bytes.Buffer
	fmt.Fprintf(&text, "# %s, objective %s\n", r.Status, textfile.FormatNumber(r.Objective))
	for j, v := range r.Problem.Vars {
		name := v.Name
		if !columns.Printable(name) || strings.ContainsAny(name, ` "#={:;`) || strings.HasSuffix(name, ",") {
			name = columns.Quote(name)
		}
		fmt.Fprintln(&text, name, textfile.FormatNumber(r.Point[j]))
	}
	_, err := text.WriteTo(out)
	return err
}

func checkResult(r *solve.Result) error {
	if r == nil || r.Point != nil && (r.Problem == nil || len(r.Point) != len(r.Problem.Vars)) {
		return blame.Errorf(0, "the result is nil, or its point does not fit its problem")
	}
	return nil
}
