package blp

import (
	"bytes"
	"cmp"
	"io"
	"slices"

	"stackelberg.example/bilevel/internal/textfile"
	"stackelberg.example/bilevel/pkg/format/internal/columns"
	"stackelberg.example/bilevel/pkg/internal/algebra"
	"stackelberg.example/bilevel/pkg/internal/blame"
	"stackelberg.example/bilevel/pkg/model"
)

// version is the format that is written, and that a file has by default. A file may state it, as in "format 1".
const version = 1

type level struct {
	objective           model.Objective
	products            []model.Product
	line, objectiveLine int
}

// suspect is a declared name that may be a misspelt keyword.
type suspect struct {
	variable model.Var
	line     int
	hint     string
}

// claim is a level's bound on a variable.
type claim struct {
	variable model.Var
	level    model.Level
	line     int
}

type parser struct {
	lexer
	name         string
	levels       []level
	level        model.Level // -1 before the first
	section      string
	inStatement  bool
	afterRow     bool
	ended        bool
	previousLine int // where the last good statement starts

	columns  columns.Table // in order of first mention
	order    []model.Var
	suspects []suspect
	bounded  []claim
	doubts   columns.Doubts

	terms    []model.Term // of the current statement
	rows     []model.Row
	rowLines []int

	products    []model.Product // of the current statement
	rowProducts []rowProducts
	dualRows    []string // each time that dual names one
	duals       []model.Dual
}

// Parse reads a problem from text, where the closing "end" is optional.
// The problem is valid, and an error is a *format.Error.
func Parse(text string) (*model.Problem, error) { return ParseWith(text, Data{}) }

// Read is [Parse] for a file. It requires "end", so that a truncated file is noticed.
func Read(in io.Reader) (*model.Problem, error) { return ReadWith(in, "", Data{}) }

// newParser starts at the first token.
func newParser(in io.Reader) *parser {
	p := &parser{lexer: lexer{lines: blame.NewLines(in)}, level: -1, levels: make([]level, 1)}
	p.next()
	return p
}

func read(in io.Reader, needsEnd bool, dir string, data Data) (*model.Problem, error) {
	p := newParser(in)
	if text, indexed := p.indexedText(); indexed {
		if p.err != nil {
			return nil, p.err
		}
		return readIndexed(text, needsEnd, dir, data)
	}
	p.check(data.Unused())
	for p.kind != endOfFile {
		line := p.line
		if p.statement(); p.err == nil {
			p.previousLine = line
		}
	}
	switch {
	case p.err != nil:
		// A misspelt keyword among declarations passes for a name, and breaks the statement after it.
		p.suspects = slices.DeleteFunc(p.suspects, func(s suspect) bool { return s.line != p.previousLine })
		return nil, p.doubts.Check(&p.columns, cmp.Or(p.checkSuspects(), blame.Append(p.err, indexedHint(p.lines.Text))))
	case p.level < 0:
		return nil, p.lines.Errorf("there is no leader or follower section; the text is empty or truncated")
	case needsEnd && !p.ended:
		return nil, p.lines.Errorf("the file has no closing 'end'; it may be truncated")
	}
	return p.finish()
}

func keywordOf(text []byte) string {
	var lower [len("continuous")]byte
	if len(text) > len(lower) {
		return ""
	}
	for i, c := range text {
		if lower[i] = c; 'A' <= c && c <= 'Z' {
			lower[i] += 'a' - 'A'
		}
	}
	return algebra.Keywords[string(lower[:len(text)])]
}

func (p *parser) keyword() string {
	if p.kind != word {
		return ""
	}
	return keywordOf(p.text)
}

func (p *parser) atName() bool { return p.kind == quoted || p.kind == word && p.keyword() == "" }

func (p *parser) statement() {
	if p.ended {
		p.fail(p.line, "%q follows 'end'", p.text)
		return
	}
	keyword, line := p.keyword(), p.line
	if keyword != "" && p.called() && p.listsArguments() {
		p.call()
		return
	}
	if keyword != "" {
		p.afterRow = false
		p.keywordStatement(keyword, line)
		return
	}
	start := ""
	if p.kind == word {
		start = string(p.text)
	}
	p.inStatement = false
	switch p.section {
	case "":
		p.fail(line, "expected a keyword such as leader, minimize, 'subject to' or integer, found %q", p.text)
	case "rows":
		p.row()
		p.afterRow = true
	default:
		p.declaration()
	}
	if p.endStatement(); p.err != nil && start != "" {
		p.err = blame.Append(p.err, keywordHint(start))
	}
}

func (p *parser) endStatement() {
	if !p.first && p.keyword() == "" {
		p.refuseConditional()
		p.unexpected("+, - or the end of the line")
	}
}

func keywordHint(word string) string { return textfile.SuggestKeyword(word, algebra.Keywords) }

func (p *parser) keywordStatement(keyword string, line int) {
	if keyword == "problem" {
		p.problemName()
		return
	}
	if p.next(); keyword == "subject" {
		if keyword = "rows"; p.first || !bytes.EqualFold(p.text, []byte("to")) {
			p.unexpected("'to' after 'subject'")
		}
		p.next()
	}
	level := 1.0
	if (keyword == "follower" || keyword == "format") && p.kind == number && !p.first {
		level = p.value
		p.next()
	}
	if p.kind == ':' {
		p.next()
	}
	p.section = ""
	switch {
	case keyword == "format" && level == indexedVersion:
		p.fail(line, "'format %d' must be the first statement", indexedVersion)
	case keyword == "format" && level != version:
		p.fail(line, "the file is in format %v, and this release reads formats %d and %d; use a newer release", level, version, indexedVersion)
	case keyword == "format":
	case keyword == "end":
		p.ended = true
	case keyword == "leader":
		p.enter(0, line)
	case keyword == "follower" && level == 0:
		p.fail(line, "followers are numbered from 1")
	case keyword == "follower":
		p.enter(level, line)
	case keyword == "free":
		p.fail(line, "'free' goes after the names, as in 'continuous z free'")
	case p.level < 0:
		p.fail(line, "'leader' or 'follower' must come first")
	case keyword == "minimize", keyword == "maximize":
		sense, _ := columns.Sense([]byte(keyword))
		p.objective(sense, line)
		p.endStatement()
	default:
		p.section = keyword
	}
}

// problemName takes the rest of the line as it stands, unless it is quoted.
func (p *parser) problemName() {
	if p.name != "" {
		p.fail(p.line, "the problem is named twice")
		return
	}
	rest := bytes.TrimSpace(bytes.TrimPrefix(p.rest, []byte(":")))
	if p.rest = rest; len(rest) > 0 && rest[0] == '"' {
		p.next()
		p.name = string(p.text)
	} else {
		end := bytes.IndexAny(rest, `#\;`)
		if end < 0 {
			end = len(rest)
		}
		name, _, comment := bytes.Cut(rest[:end], []byte("//"))
		if p.name, p.rest = string(bytes.TrimSpace(name)), rest[end:]; comment {
			p.rest = nil
		}
	}
	p.next()
	p.section = ""
}

func (p *parser) enter(number float64, line int) {
	if number == float64(len(p.levels)) {
		p.levels = append(p.levels, level{})
	}
	if number >= float64(len(p.levels)) || number != float64(int(number)) {
		p.fail(line, "followers are numbered in order, so the next new one is 'follower %d'", len(p.levels))
		return
	}
	if p.level = model.Level(number); p.levels[p.level].line == 0 {
		p.levels[p.level].line = line
	}
}
