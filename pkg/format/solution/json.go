package solution

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

// member is one key of a JSON object, with the line on which its value starts.
type member struct {
	key   string
	value json.RawMessage
	line  int
}

var newline = []byte{'\n'}

// members lists a valid JSON object that starts on the given line. Unlike a map, it keeps repeated keys.
func members(object []byte, line int) ([]member, error) {
	decoder := json.NewDecoder(bytes.NewReader(object))
	if start, err := decoder.Token(); err != nil || start != json.Delim('{') {
		return nil, blame.Errorf(line, "expected an object of names and numbers")
	}
	var list []member
	for counted := 0; decoder.More(); {
		var m member
		key, err := decoder.Token()
		if err == nil {
			err = decoder.Decode(&m.value)
		}
		if err != nil {
			return nil, blame.Errorf(line, "%w", err)
		}
		start := int(decoder.InputOffset()) - len(m.value)
		line, counted = line+bytes.Count(object[counted:start], newline), start
		m.key, _ = key.(string)
		m.line = line
		list = append(list, m)
	}
	return list, nil
}

func checkSyntax(text []byte) error {
	syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage)))
	if !ok {
		return nil
	}
	at := max(int(syntax.Offset)-1, 0)
	line, hint := 1+bytes.Count(text[:at], newline), ""
	switch {
	case at == len(text)-1:
		hint = "; the file may be truncated"
	case bytes.HasPrefix(text[at:], []byte("NaN")), bytes.HasPrefix(text[at:], []byte("Inf")):
		hint = "; NaN and Infinity are not allowed, and a missing figure is null"
	case text[at]-'0' <= 9 && at > 0 && text[at-1] == ',':
		hint = "; write a decimal point, not a decimal comma"
	}
	return blame.Errorf(line, "not valid JSON: %w%s", syntax, hint)
}

func (f *File) readJSON(text []byte) error {
	if err := checkSyntax(text); err != nil {
		return err
	}
	top, err := members(text, 1)
	if err != nil {
		return err
	}
	isPoint := func(m member) bool {
		return (m.key == "values" || m.key == "upper_level_decisions" || m.key == "lower_level_decisions") && !isNumber(m)
	}
	isStatus := func(m member) bool { return m.key == "status" && !isNumber(m) }
	if !slices.ContainsFunc(top, isPoint) && !slices.ContainsFunc(top, isStatus) {
		return f.addAll(top)
	}
	if err := f.readClaims(text, top); err != nil {
		return err
	}
	for _, m := range top {
		if duals := m.key == "duals" && m.value[0] == '{'; duals || isPoint(m) && string(m.value) != "null" {
			values, err := members(m.value, m.line)
			for k := 0; duals && k < len(values); k++ {
				values[k].key = model.DualName(values[k].key)
			}
			if err == nil {
				err = f.addAll(values)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func isNumber(m member) bool { return m.value[0] == '-' || m.value[0]-'0' <= 9 }

func (f *File) addAll(values []member) error {
	for _, m := range values {
		if err := f.add(m.key, bytes.Trim(m.value, `"`), m.line); err != nil {
			return err
		}
	}
	return nil
}

func (f *File) readClaims(text []byte, top []member) error {
	for _, m := range top {
		switch m.key {
		case "format_version":
			if v, err := textfile.Number(m.value); err == nil && v != version {
				return blame.Errorf(m.line, "the file is in format %s, and this release reads format %d; use a newer release", []byte(m.value), version)
			}
			f.complete = true
		case "status":
			f.Claims.Status = solve.Status(bytes.Trim(m.value, `"`))
		case "objective", "objective_value":
			if v, err := textfile.Number(m.value); err == nil {
				f.Claims.Objective = v
			}
		}
	}
	if !f.complete {
		return nil
	}
	c := f.Claims
	rec := record{Objective: figure(c.Objective), Bound: figure(c.Bound), Gap: figure(c.Gap), FollowerObjective: figure(c.FollowerObjective), Seconds: figure(c.Seconds)}
	if err := json.Unmarshal(text, &rec); err != nil {
		if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			if k := slices.IndexFunc(top, func(m member) bool { return m.key == wrong.Field }); k >= 0 {
				return blame.Errorf(top[k].line, "%q cannot be a %s", wrong.Field, wrong.Value)
			}
		}
		return blame.Errorf(0, "%w", err)
	}
	if math.IsNaN(float64(rec.Nodes)) {
		rec.Nodes = 0
	}
	f.Claims = rec.result()
	return nil
}

func (rec *record) result() solve.Result {
	r := solve.Result{Status: rec.Status, Verified: rec.Verified, Objective: float64(rec.Objective), Bound: float64(rec.Bound),
		Gap: float64(rec.Gap), FollowerObjective: float64(rec.FollowerObjective), Epsilon: float64(rec.Epsilon), Note: rec.Note,
		Algorithm: rec.Algorithm, Engine: rec.Engine, Nodes: int64(rec.Nodes), Seconds: float64(rec.Seconds)}
	for _, v := range rec.FollowerObjectives {
		r.FollowerObjectives = append(r.FollowerObjectives, float64(v))
	}
	if rec.Stats != nil {
		r.Stats = make(map[string]float64, len(rec.Stats))
	}
	for name, v := range rec.Stats {
		r.Stats[name] = float64(v)
	}
	return r
}
