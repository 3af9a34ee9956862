//go:build unix

package session

import (
	"errors"
	"go/scanner"
	"regexp"
	"strconv"
	"strings"
)

const maxSyntaxErrors = 5

// cellPlace matches the start of a message about a cell, with or without the
// folder that tools put before the names in line directives.
var cellPlace = regexp.MustCompile(`^(?:\./)?(Cell\[(\d+)\]:(\d+)(?::(\d+))?:.*)`)

// generatedPlace matches the place in the generated file, which the compiler
// adds to some places in cells.
var generatedPlace = regexp.MustCompile(`\[[^\[\]]*main(_test)?\.go:[\d:]+\]`)

func (s *Session) syntaxError(err error) error {
	list, ok := errors.AsType[scanner.ErrorList](err)
	if !ok {
		return err
	}
	var lines []string
	for _, problem := range list[:min(len(list), maxSyntaxErrors)] {
		lines = append(lines, problem.Error())
	}
	if strings.HasPrefix(list[0].Msg, "expected declaration") {
		lines = append(lines, "Statements go below a line that holds only %%.")
	}
	return s.quoteSources(strings.Join(lines, "\n"))
}

// quoteSources makes an error of a tool's messages, with the cell's line
// below each message that points at one.
func (s *Session) quoteSources(messages string) error {
	var lines []string
	for line := range strings.SplitSeq(generatedPlace.ReplaceAllString(messages, ""), "\n") {
		match := cellPlace.FindStringSubmatch(line)
		switch {
		case match != nil:
			lines = append(lines, match[1])
			lines = append(lines, s.quote(number(match[2]), number(match[3]), number(match[4]))...)
		case !strings.HasPrefix(line, "# gonb_"):
			lines = append(lines, line)
		}
	}
	return errors.New(strings.Join(lines, "\n"))
}

// quote returns a line of a cell, and a caret under a column if that is known.
func (s *Session) quote(cellNumber, line, column int) []string {
	lines := strings.Split(s.sources[cellNumber], "\n")
	if line < 1 || line > len(lines) {
		return nil
	}
	const indent = "    "
	text := lines[line-1]
	if column < 1 || column > len(text)+1 {
		return []string{indent + text}
	}
	blanks := strings.Map(func(r rune) rune {
		if r == '\t' {
			return r
		}
		return ' '
	}, text[:column-1])
	return []string{indent + text, indent + blanks + "^"}
}

// number reads digits, and gives 0 for none.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
