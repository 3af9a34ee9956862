package solution

import (
	"bytes"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"stackelberg.example/bilevel/internal/textfile"
)

// headings start the lines that SCIP and MibS put among the values, in lower case.
var headings = []string{"solution status:", "optimal solution:", "best solution found:", "first stage (", "second stage ("}

func (f *File) readLines(text []byte) error {
	number, afterHeading := 0, false
	fromMibS, stages := false, false // it has MibS's "Cost" line, and the headings of release 1.2
	for line := range bytes.Lines(text) {
		number++
		if line = bytes.TrimSpace(bytes.TrimRight(line, ",; \t\n")); len(line) == 0 || // a spreadsheet pads with separators
			line[0] == '#' {
			continue
		}
		lower := strings.ToLower(string(line))
		if slices.ContainsFunc(headings, func(h string) bool { return strings.HasPrefix(lower, h) }) {
			afterHeading = strings.Contains(lower, "solution")
			stages = stages || !afterHeading
			continue
		}
		if fromMibS && strings.HasPrefix(lower, "number of ") { // only statistics follow
			break
		}
		name, value, ok := splitLine(line)
		isFirst := f.Values == nil
		switch key := strings.ToLower(name); {
		case !ok:
			return textfile.Errorf(number, "expected a name and a value, found %q", line)
		case isFirst && line[0] != '"' && (key == "objective value" || key == "=obj=" || key == "cost" && afterHeading):
			fromMibS = key == "cost"
			if claimed, err := textfile.Number(value); err == nil {
				f.Claims.Objective = claimed
			}
		case fromMibS && !stages && (strings.HasPrefix(name, "x[") || strings.HasPrefix(name, "y[")):
			return textfile.Errorf(number, "%s is a position in the layout of MibS 1.1, whose order depends on the writer; give the variables' names", name)
		case isFirst && bytes.EqualFold(value, []byte("value")): // a table's header
		default:
			if err := f.add(name, value, number); err != nil {
				return err
			}
		}
		afterHeading = false
	}
	return nil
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
