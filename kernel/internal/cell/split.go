package cell

import (
	"errors"
	"fmt"
	"go/parser"
	"go/scanner"
	"go/token"
	"strings"
)

const (
	commentPrefix = "//gonb:"
	openMain      = "func main() { flag.Parse();"
)

// Command is a special line: a shell line or a % command.
type Command struct {
	// Line is the line of the cell on which the command starts, from 1.
	Line int
	// Name is "!", "!*", or the first word with its percent signs.
	Name string
	// Text is the rest of the line.
	Text string
	// Body is the rest of the cell, for a command that takes it whole.
	Body string
}

// Cell is the text of a cell, taken apart.
type Cell struct {
	// Number is the execution count.
	Number int
	// Commands run in this order, before any Go.
	Commands []Command
	// Go is the rest. Each of its lines stands where it does in the cell.
	Go string
}

// Name returns what messages and stack traces call the cell with this number.
func Name(number int) string { return fmt.Sprintf("Cell[%d]", number) }

// Split separates the special lines of a cell from its Go.
func Split(number int, text string) (Cell, error) {
	cell := Cell{Number: number}
	lines := strings.Split(strings.ReplaceAll(text, "\r\n", "\n"), "\n")
	code := make([]string, len(lines))
	inMain := false
	for i := 0; i < len(lines); i++ {
		line, special := specialLine(lines[i])
		if !special && !strings.HasPrefix(line, "package ") {
			code[i] = line
			continue
		}
		if endsInsideToken(strings.Join(code[:i], "\n")) {
			return cell, fmt.Errorf("%s:%d: indent this line: inside a string or comment, GoNB would still take it out of the Go code", Name(number), i+1)
		}
		if !special {
			continue
		}
		first := i
		for strings.HasSuffix(line, `\`) && i+1 < len(lines) {
			i++
			line = strings.TrimSuffix(line, `\`) + " " + lines[i]
		}
		command := newCommand(first+1, line)
		switch command.Name {
		case "%%writefile", "%%script", "%%bash", "%%sh":
			if first > 0 {
				return cell, fmt.Errorf("%s:%d: %s must be the first line of its cell", Name(number), first+1, command.Name)
			}
			if command.Body = strings.Join(lines[i+1:], "\n"); !strings.HasSuffix(command.Body, "\n") {
				command.Body += "\n"
			}
			cell.Commands = []Command{command}
			return cell, nil
		case "%%", "%main":
			if inMain {
				return cell, fmt.Errorf("%s:%d: main is already open: a cell takes one %s", Name(number), first+1, command.Name)
			}
			inMain, code[first] = true, openMain
		case "%exec":
			words := strings.Fields(command.Text)
			if len(words) == 0 {
				return cell, fmt.Errorf("%s:%d: %%exec needs the name of a function", Name(number), first+1)
			}
			code[first] = openMain + words[0] + "() }"
		}
		cell.Commands = append(cell.Commands, command)
	}
	if inMain {
		code = append(code, "}")
	}
	cell.Go = strings.Join(code, "\n")
	return cell, nil
}

func specialLine(line string) (string, bool) {
	bare := strings.TrimPrefix(line, commentPrefix)
	if strings.HasPrefix(bare, "%") || strings.HasPrefix(bare, "!") {
		return bare, true
	}
	return line, false
}

func newCommand(number int, line string) Command {
	end := strings.IndexAny(line+" ", " \t")
	switch {
	case strings.HasPrefix(line, "!*"):
		end = 2
	case strings.HasPrefix(line, "!"):
		end = 1
	}
	return Command{Line: number, Name: line[:end], Text: strings.TrimSpace(line[end:])}
}

// Args splits the command's text at blanks. Double quotes group words, and
// inside them \n, \t, \" and \\ are escapes.
func (c Command) Args() ([]string, error) {
	var (
		args                     []string
		word                     strings.Builder
		started, quoted, escaped bool
	)
	for _, r := range c.Text + " " {
		switch {
		case escaped:
			if at := strings.IndexRune(`nt"\`, r); at >= 0 {
				word.WriteByte("\n\t\"\\"[at])
			} else {
				word.WriteString(`\` + string(r))
			}
			escaped = false
		case quoted && r == '\\':
			escaped = true
		case r == '"':
			started, quoted = true, !quoted
		case quoted || r != ' ' && r != '\t':
			started = true
			word.WriteRune(r)
		case started:
			args = append(args, word.String())
			word.Reset()
			started = false
		}
	}
	if quoted {
		return nil, errors.New("a double quote is not closed")
	}
	return args, nil
}

// HasGo reports whether the cell holds any Go besides comments.
func (c Cell) HasGo() bool {
	first, _, _ := scan(c.Go)
	return first != token.EOF
}

// Completeness says whether a console should run the text ("complete"), wait
// for more lines ("incomplete"), or report a syntax error ("invalid").
func Completeness(text string) string {
	cell, err := Split(0, text)
	if err != nil {
		return "invalid"
	}
	if _, depth, open := scan(cell.Go); open || depth > 0 {
		return "incomplete"
	}
	if _, err := parser.ParseFile(token.NewFileSet(), "", packageClause+cell.Go, parser.SkipObjectResolution); err != nil {
		return "invalid"
	}
	return "complete"
}

func endsInsideToken(code string) bool {
	_, _, open := scan(code)
	return open
}

// scan returns the first token of the code, the number of brackets left open
// at its end, and whether it ends inside a raw string or a comment.
func scan(code string) (first token.Token, depth int, open bool) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(code)), []byte(code), func(_ token.Position, problem string) {
		open = open || problem == "raw string literal not terminated" || problem == "comment not terminated"
	}, 0)
	_, first, _ = s.Scan()
	for t := first; t != token.EOF; _, t, _ = s.Scan() {
		switch t {
		case token.LPAREN, token.LBRACK, token.LBRACE:
			depth++
		case token.RPAREN, token.RBRACK, token.RBRACE:
			depth--
		}
	}
	return first, depth, open
}
