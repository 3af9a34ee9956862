package columns

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/internal/nameindex"
	"stackelberg.example/bilevel/pkg/model"
)

// InterdictPrefix starts the name of the leader's variable that interdicts a follower's.
const InterdictPrefix = "interdict_"

// Printable reports whether text is composed UTF-8 with no control character and no white space but ' '.
// Such text is read as it was written.
func Printable(text string) bool {
	return utf8.ValidString(text) && textfile.Composed(text) == text && !strings.ContainsFunc(text, func(r rune) bool { return !unicode.IsPrint(r) })
}

// Quote writes a name as a Go string that is read as it was written.
func Quote(name string) string {
	if quoted := strconv.Quote(name); textfile.Composed(quoted) == quoted {
		return quoted
	}
	return strconv.QuoteToASCII(name)
}

// Fresh returns name, with as many underscores added as it takes to be free.
func Fresh(name string, taken func(string) bool) string {
	for taken(name) {
		name += "_"
	}
	return name
}

// NameRows gives each row without a name the prefix and its number, from 1. It refuses a name that two rows have.
func NameRows(rows []model.Row, lines []int, prefix string) error {
	named := make([]int, 0, len(rows))
	for i := range rows {
		if rows[i].Name != "" {
			named = append(named, i)
		}
	}
	index, repeat := nameindex.Of(len(named), func(k int) string { return rows[named[k]].Name })
	if repeat >= 0 {
		name := rows[named[repeat]].Name
		first, _ := index.Find([]byte(name))
		return blame.Errorf(lines[named[repeat]], "the row name %q is used twice, first on line %d", name, lines[named[first]])
	}
	taken := func(name string) bool {
		_, found := index.Find([]byte(name))
		return found
	}
	for i := range rows {
		if rows[i].Name == "" {
			rows[i].Name = Fresh(prefix+strconv.Itoa(i+1), taken)
		}
	}
	return nil
}

// ObjectiveName is a name for the objective that no row has.
func ObjectiveName(p *model.Problem) string {
	taken := map[string]bool{}
	for _, r := range p.Rows {
		if strings.HasPrefix(r.Name, "obj") {
			taken[r.Name] = true
		}
	}
	return Fresh("obj", func(name string) bool { return taken[name] })
}

// Sense reads "min" or "max", in any case and in their long spellings.
func Sense(word []byte) (model.Sense, bool) {
	switch strings.ToLower(string(word)) {
	case "min", "minimize", "minimise", "minimum":
		return model.Minimize, true
	case "max", "maximize", "maximise", "maximum":
		return model.Maximize, true
	}
	return model.Minimize, false
}
