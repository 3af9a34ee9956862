package datasets

import (
	"embed"
	"fmt"
	"math"
	"math/big"
	"slices"
	"strings"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/model"
	"stackelberg.example/bilevel/pkg/solve"
)

//go:embed problems/*.blp
var problems embed.FS

// Entry describes one problem.
type Entry struct {
	Name string
	// Credit says whose problem it is, and where the data were taken from.
	Credit string
	// Note says what is remarkable about it, and where its data are reconstructed. It may be empty.
	Note string
	// Status is optimal or infeasible, or epsilon-optimal if no point attains the best value.
	Status solve.Status
	// Objective is the leader's best value, attained or not, and NaN for an infeasible problem.
	Objective float64
	// Point is an optimal point by variable name, or nil if none is recorded.
	Point map[string]float64
	// Text is the problem in the .blp format.
	Text string
}

// Load returns a fresh copy of a problem. An unknown name is a *format.Error.
func Load(name string) (*model.Problem, error) {
	entry, err := Find(name)
	if err != nil {
		return nil, err
	}
	return blp.Parse(entry.Text)
}

// Find returns the entry of a problem. An unknown name is a *format.Error.
func Find(name string) (Entry, error) {
	text, err := problems.ReadFile("problems/" + name + ".blp")
	if err != nil {
		return Entry{}, &format.Error{Err: fmt.Errorf("there is no dataset %q%s", name, textfile.Suggest(name, slices.Values(names())))}
	}
	return describe(name, string(text)), nil
}

// All returns every entry, in order of name.
func All() []Entry {
	var entries []Entry
	for _, name := range names() {
		entry, _ := Find(name) // the name is that of an embedded file
		entries = append(entries, entry)
	}
	return entries
}

func names() []string {
	files, _ := problems.ReadDir("problems") // the build fails without the folder
	var names []string
	for _, file := range files {
		names = append(names, strings.TrimSuffix(file.Name(), ".blp"))
	}
	slices.Sort(names)
	return names
}

// describe reads the opening comments, which are "# key: value" with indented continuations.
func describe(name, text string) Entry {
	text = strings.ReplaceAll(text, "\r\n", "\n") // Git may have converted the line ends
	header := map[string]string{}
	for line := range strings.Lines(strings.ReplaceAll(text, "\n#   ", " ")) {
		if key, value, ok := strings.Cut(line, ": "); ok && strings.HasPrefix(key, "# ") {
			header[key[len("# "):]] = strings.TrimSpace(value)
		}
	}
	status, objective, _ := strings.Cut(header["answer"], " ")
	e := Entry{Name: name, Credit: header["credit"], Note: header["note"], Status: solve.Status(status), Objective: fraction(objective), Text: text}
	for assignment := range strings.FieldsSeq(header["point"]) {
		if e.Point == nil {
			e.Point = map[string]float64{}
		}
		variable, value, _ := strings.Cut(assignment, "=")
		e.Point[variable] = fraction(value)
	}
	return e
}

// fraction reads a number such as 41.2 or -3035/3, and gives NaN for anything else.
func fraction(text string) float64 {
	exact, ok := new(big.Rat).SetString(text)
	if !ok {
		return math.NaN()
	}
	v, _ := exact.Float64()
	return v
}
