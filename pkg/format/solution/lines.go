package solution

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/blame"
)

const optimalHeading, bestHeading = "optimal solution:", "best solution found:"

// headings start the lines that SCIP and MibS put among the values, in lower case.
var headings = []string{"solution status:", optimalHeading, bestHeading, "first stage (", "second stage ("}

func (f *File) readLines(text []byte) error {
	number, afterHeading := 0, false
	fromMibS, stages := false, false // it has MibS's "Cost" line, and the headings of release 1.2
	interdicting := false            // the names are those of what the leader interdicts
	logLines := logLength(text)
	for line := range bytes.Lines(text) {
		number++
		if number <= logLines {
			continue
		}
		if line = bytes.TrimSpace(bytes.TrimRight(line, ",; \t\n")); isBlank(line) { // a spreadsheet pads with separators
			continue
		}
		lower := strings.ToLower(string(line))
		if slices.ContainsFunc(headings, func(h string) bool { return strings.HasPrefix(lower, h) }) {
			afterHeading = strings.Contains(lower, "solution")
			stages, interdicting = stages || !afterHeading, strings.HasPrefix(lower, "first stage (interdiction)")
			continue
		}
		if fromMibS && strings.HasPrefix(lower, "number of ") { // only statistics follow
			break
		}
		name, value, ok := splitLine(line)
		isFirst := f.Values == nil
		switch key := strings.ToLower(name); {
		case !ok:
			return blame.Errorf(number, "expected a name and a value, found %q", line)
		case isFirst && line[0] != '"' && (key == "objective value" || key == "=obj=" || key == "cost" && afterHeading):
			fromMibS = key == "cost"
			if claimed, err := textfile.Number(value); err == nil {
				f.Claims.Objective = claimed
			}
		case fromMibS && !stages && (strings.HasPrefix(name, "x[") || strings.HasPrefix(name, "y[")):
			return blame.Errorf(number, "%s is a position in the layout of MibS 1.1, whose order depends on the writer; give the variables' names", name)
		case isFirst && bytes.EqualFold(value, []byte("value")): // a table's header
		case interdicting:
			if err := f.add(columns.InterdictPrefix+name, value, number); err != nil {
				return err
			}
			f.entries[len(f.entries)-1].interdicts = name
		default:
			if err := f.add(name, value, number); err != nil {
				return err
			}
		}
		afterHeading = false
	}
	if stages && f.Values == nil { // MibS lists only nonzeros
		f.Values = map[string]float64{}
	}
	return nil
}

// isBlank reports whether a trimmed line is empty, a comment, or a rule such as "=====".
func isBlank(line []byte) bool { return len(bytes.Trim(line, "=-")) == 0 || line[0] == '#' }

// logLength is the number of lines that MibS prints before its solution, or 0 if the text is not its output.
func logLength(text []byte) int {
	number, afterHeading := 0, false
	for line := range bytes.Lines(text) {
		line = bytes.TrimSpace(line)
		if afterHeading && bytes.HasPrefix(line, []byte("Cost")) {
			return number - 1
		}
		afterHeading = bytes.EqualFold(line, []byte(optimalHeading)) || bytes.EqualFold(line, []byte(bestHeading))
		number++
	}
	return 0
}

// splitLine takes a name and a value apart at white space or at one of = : ; and the comma.
func splitLine(line []byte) (name string, value []byte, ok bool) {
	if line[0] == '"' {
		quoted, err := strconv.QuotedPrefix(string(line))
		if err != nil {
			return "", nil, false
		}
		name, _ = strconv.Unquote(quoted)
		value = withoutRemark(dropSeparator(bytes.TrimSpace(line[len(quoted):]), bytes.CutPrefix))
		return name, bytes.Trim(value, `"`), len(value) > 0
	}
	line = withoutRemark(line)
	// A name such as x[1,2] holds commas, and so does a mistaken 1,5, so a comma separates only as a last resort.
	cut := bytes.LastIndexFunc(line, func(r rune) bool { return unicode.IsSpace(r) || r == '=' || r == ':' || r == ';' })
	if cut < 0 {
		cut = bytes.LastIndexByte(line, ',')
	}
	if cut > 0 && cut+1 < len(line) && line[cut+1] == ',' {
		cut++
	}
	if cut <= 0 {
		return "", nil, false
	}
	left, value := bytes.TrimSpace(line[:cut]), bytes.TrimSpace(dropSeparator(line[cut:], bytes.CutPrefix))
	if string(left) != "=obj=" {
		left = dropSeparator(left, bytes.CutSuffix)
	}
	return string(left), value, len(left) > 0 && len(value) > 0
}

func dropSeparator(text []byte, cut func(text, separator []byte) ([]byte, bool)) []byte {
	for _, separator := range []byte("=:;,") {
		if rest, ok := cut(text, []byte{separator}); ok {
			return bytes.TrimSpace(rest)
		}
	}
	return text
}

// withoutRemark drops a comment after the value, and SCIP's "(obj:...)".
func withoutRemark(line []byte) []byte {
	for _, start := range []string{" #", "\t#", "(obj:"} {
		line, _, _ = bytes.Cut(line, []byte(start))
	}
	return bytes.TrimSpace(line)
}
