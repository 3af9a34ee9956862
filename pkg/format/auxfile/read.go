package auxfile

import (
	"bytes"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// File is the content of an aux file.
type File struct {
	// Name is the instance's label (@NAME), or empty.
	Name string
	// Model is the name of the model's file (@MPS or @LP), or empty.
	Model string
	// ModelIsLP says that the key was @LP.
	ModelIsLP bool

	dialect       Dialect
	columns, rows []reference
	objective     []float64 // one per entry of columns
	sense         model.Sense
	leaderColumns []reference // the leader's part of the follower's objective
	leaderCoefs   []float64
	constant      float64
	costs         []float64 // of interdicting each column
	budget        float64
	lines         map[string]int // where each key first stands
}

// reference is a column or a row, as a file points to it.
type reference struct {
	text   string
	line   int
	byName bool // otherwise it may be an index
}

// keys maps each spelling to the key that it means.
var keys = map[string]string{
	"N": "N", "@NUMVARS": "N", "M": "M", "@NUMCONSTRS": "M",
	"LC": "LC", "LR": "LR", "LO": "LO", "OS": "OS", "@OBJSENSE": "OS", "IC": "IC", "IB": "IB",
	"@VARSBEGIN": "@VARSBEGIN", "@VARSEND": "@VARSEND",
	"@CONSTRSBEGIN": "@CONSTRSBEGIN", "@CONSTSBEGIN": "@CONSTRSBEGIN", "@CONSTRSEND": "@CONSTRSEND",
	"@NAME": "@NAME", "@MPS": "@MPS", "@LP": "@MPS",
	"@OBJTERM": "@OBJTERM", "@OBJCONSTANT": "@OBJCONSTANT",
}

type reader struct {
	lines  *blame.Lines
	rest   []byte // of the current line
	file   File
	counts map[string]float64
}

// Read parses an aux file in any dialect. An error is a *format.Error.
func Read(in io.Reader) (*File, error) {
	r := &reader{lines: blame.NewLines(in), counts: map[string]float64{}, file: File{lines: map[string]int{}}}
	var err error
	for err == nil && r.more() {
		err = r.entry(string(r.word()))
	}
	if r.lines.Err() != nil {
		return nil, r.lines.Err()
	}
	if err == nil {
		err = r.checkCounts()
	}
	if err != nil {
		return nil, err
	}
	return &r.file, nil
}

// more moves to the next word that is not in a comment, and reports whether there is one.
func (r *reader) more() bool {
	for {
		if r.rest = bytes.TrimSpace(r.rest); len(r.rest) > 0 && r.rest[0] != '#' {
			return true
		}
		if !r.lines.Next() {
			r.rest = nil
			return false
		}
		r.rest = r.lines.Text
	}
}

func (r *reader) word() (word []byte) {
	word, r.rest = textfile.Cut(r.rest)
	return word
}

// value is the word that must follow a key.
func (r *reader) value(key string) ([]byte, error) {
	if !r.more() {
		return nil, r.lines.Errorf("the file ends before the value of %s; it may be truncated", key)
	}
	return r.word(), nil
}

// coefficient reads the number after a name in the list of variables.
func (r *reader) coefficient(name string) (float64, error) {
	line := r.lines.Number
	word, err := r.value(name)
	if err != nil {
		return 0, err
	}
	v, err := r.parse(name, word)
	if err != nil && r.lines.Number != line {
		return 0, blame.Errorf(line, "%q has no coefficient; write 0 if it has none in the follower's objective", name)
	}
	return v, err
}

func (r *reader) parse(key string, word []byte) (float64, error) {
	v, err := textfile.Number(word)
	if err != nil {
		return 0, r.lines.Errorf("the value of %s: %w", key, err)
	}
	return v, columns.CheckCoefficient(v, r.lines.Number)
}

func (r *reader) entry(word string) error {
	spelling := strings.ToUpper(word)
	key, known := keys[spelling]
	if !known {
		return r.unknown(word)
	}
	f := &r.file
	if first, seen := f.lines[key]; !seen {
		f.lines[key] = r.lines.Number
	} else if key != "LC" && key != "LR" && key != "LO" && key != "IC" && key != "@OBJTERM" {
		return r.lines.Errorf("%s repeats what line %d gave", word, first)
	}
	switch key {
	case "@VARSBEGIN", "@CONSTRSBEGIN":
		return r.list(key)
	case "@VARSEND", "@CONSTRSEND":
		return nil
	case "@NAME":
		f.Name = r.restOfLine()
		return nil
	case "@MPS":
		if f.Model, f.ModelIsLP = r.restOfLine(), spelling == "@LP"; f.Model == "" {
			return r.lines.Errorf("%s is not followed by a file name", word)
		}
		return nil
	}
	value, err := r.value(word)
	if err != nil {
		return err
	}
	return r.store(key, word, value)
}

func (r *reader) unknown(word string) error {
	if _, err := textfile.Number([]byte(word)); err == nil {
		return r.lines.Errorf("a stray number %s in %q: each key takes one value", word, bytes.TrimSpace(r.lines.Text))
	}
	if upper := strings.ToUpper(word); upper == "ROWS" || upper == "NAME" && len(r.file.lines) == 0 {
		return r.lines.Errorf("found %q: this looks like an MPS file, not an aux file", word)
	}
	return r.lines.Errorf("unknown keyword %q%s", word, textfile.Suggest(word, maps.Keys(keys)))
}

// store takes the one value of a key.
func (r *reader) store(key, spelling string, value []byte) (err error) {
	f := &r.file
	switch key {
	case "LC":
		f.columns = columns.Append(f.columns, reference{string(value), r.lines.Number, false})
		return nil
	case "LR":
		f.rows = columns.Append(f.rows, reference{string(value), r.lines.Number, false})
		return nil
	case "OS":
		return r.sense(spelling, value)
	case "@OBJTERM":
		var name []byte
		if value, name, _ = bytes.Cut(value, []byte("*")); len(name) == 0 {
			return r.lines.Errorf("expected coefficient*name after %s", spelling)
		}
		f.leaderColumns = append(f.leaderColumns, reference{string(name), r.lines.Number, true})
	}
	v, err := r.parse(spelling, value)
	switch key {
	case "N", "M":
		if r.counts[key] = v; err == nil && (v < 0 || v != math.Trunc(v)) {
			return r.lines.Errorf("the count %s is %v; it must be a whole number, 0 or more", spelling, v)
		}
	case "LO":
		f.objective = append(f.objective, v)
	case "IC":
		f.costs = append(f.costs, v)
	case "IB":
		f.budget = v
	case "@OBJTERM":
		f.leaderCoefs = append(f.leaderCoefs, v)
	case "@OBJCONSTANT":
		f.constant = v
	}
	return err
}

func (r *reader) sense(key string, value []byte) error {
	sense, ok := columns.Sense(value)
	// MibS reads "@OBJSENSE -1" as MIN, which its writer can hardly have meant.
	if v, err := textfile.Number(value); err == nil && (v == 1 || v == -1 && key[0] != '@') {
		if ok = true; v < 0 {
			sense = model.Maximize
		}
	}
	if !ok {
		return r.lines.Errorf("%q after %s is not a direction: write OS 1 or @OBJSENSE MIN to minimise, OS -1 or @OBJSENSE MAX to maximise", value, key)
	}
	r.file.sense = sense
	return nil
}

// restOfLine reads a value that may hold spaces. It is empty if a key comes first.
func (r *reader) restOfLine() string {
	if !r.more() || r.atSectionKey() {
		return ""
	}
	start := r.rest
	for len(r.rest) > 0 && !r.atSectionKey() {
		r.word()
	}
	return string(bytes.TrimSpace(start[:len(start)-len(r.rest)]))
}

func (r *reader) atSectionKey() bool {
	word, _ := textfile.Cut(r.rest)
	return len(word) > 0 && word[0] == '@' && keys[strings.ToUpper(string(word))] != ""
}

// list reads the names after @VARSBEGIN or @CONSTRSBEGIN. The old dialect has no end
// marks, so a plain key such as OS also ends a list that has reached its count.
func (r *reader) list(key string) error {
	f := &r.file
	list, countKey := &f.rows, "M"
	if key == "@VARSBEGIN" {
		list, countKey = &f.columns, "N"
	}
	for r.more() && r.rest[0] != '@' {
		next, _ := textfile.Cut(r.rest)
		if count, ok := r.counts[countKey]; ok && float64(len(*list)) >= count && keys[strings.ToUpper(string(next))] != "" {
			break
		}
		name := string(r.word())
		*list = columns.Append(*list, reference{name, r.lines.Number, true})
		if key == "@VARSBEGIN" {
			coef, err := r.coefficient(name)
			if err != nil {
				return err
			}
			f.objective = append(f.objective, coef)
		}
	}
	return nil
}

func (r *reader) checkCounts() error {
	f := &r.file
	if len(f.lines) == 0 {
		return r.lines.Errorf("the file is empty")
	}
	for _, c := range []struct {
		key, spellings, what string
		listed               int
	}{
		{"N", "N or @NUMVARS", "follower variables", len(f.columns)},
		{"M", "M or @NUMCONSTRS", "follower rows", len(f.rows)},
		{"N", "N or @NUMVARS", "objective coefficients", len(f.objective)},
	} {
		count, ok := r.counts[c.key]
		if !ok {
			return r.lines.Errorf("the file ends without the count of %s (%s)", c.what, c.spellings)
		}
		if count != float64(c.listed) {
			return blame.Errorf(f.lines[c.key], "the count is %.0f, but the file lists %d %s", count, c.listed, c.what)
		}
	}
	if f.lines["@VARSEND"] != 0 && f.lines["@CONSTRSBEGIN"] != 0 && f.lines["@CONSTRSEND"] == 0 && r.lines.Unterminated &&
		slices.ContainsFunc(f.rows, func(row reference) bool { return row.line == r.lines.Number }) {
		return r.lines.Errorf("the file ends within the list of rows, with no @CONSTRSEND; it may be truncated")
	}
	if costs, budget := f.lines["IC"], f.lines["IB"]; (costs == 0) != (budget == 0) {
		return blame.Errorf(max(costs, budget), "an interdiction file needs both the costs (IC) and the budget (IB)")
	}
	return nil
}
