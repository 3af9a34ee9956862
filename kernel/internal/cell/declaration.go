package cell

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"hash/crc32"
	"maps"
	"path"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

const packageClause = "package main\n"

// kinds are the sorts of declaration, in the order in which a program has them.
var kinds = []token.Token{token.IMPORT, token.TYPE, token.CONST, token.VAR, token.FUNC}

// declaration is one import, type, variable, constant group or function.
type declaration struct {
	kind token.Token
	// keys are the names under which it is remembered, with their offsets in text.
	keys map[string]int
	// text is its source, without the keyword if it was one of a group.
	text    string
	grouped bool
	// place is where text starts, in the form of a line directive.
	place string
	// qualifier is the name by which code refers to an import.
	qualifier string
}

func (d declaration) firstKey() string { return slices.Min(slices.Collect(maps.Keys(d.keys))) }

// without returns the declaration less one key, and whether anything is left.
// Only a constant group outlives one of its names: that name turns blank, so
// that the others keep their iota.
func (d declaration) without(key string) (declaration, bool) {
	offset, has := d.keys[key]
	if !has {
		return d, true
	}
	if d.kind != token.CONST || len(d.keys) == 1 {
		return d, false
	}
	d.keys = maps.Clone(d.keys)
	delete(d.keys, key)
	d.text = overwrite(d.text, offset, key, "_")
	return d, true
}

// overwrite replaces a name by a shorter one and keeps the columns after it.
func overwrite(text string, offset int, name, shorter string) string {
	return text[:offset] + shorter + strings.Repeat(" ", len(name)-len(shorter)) + text[offset+len(name):]
}

// source is a parsed cell.
type source struct {
	files *token.FileSet
	text  string
}

// declarations parses the cell. After a syntax error it also returns what it
// could make out.
func (c Cell) declarations() ([]declaration, error) {
	s := source{token.NewFileSet(), packageClause + "//line " + Name(c.Number) + ":1:1\n" + c.Go + "\n"}
	file, err := parser.ParseFile(s.files, "", s.text, parser.ParseComments|parser.SkipObjectResolution)
	var all []declaration
	for _, node := range file.Decls {
		switch node := node.(type) {
		case *ast.FuncDecl:
			all = append(all, s.function(node))
		case *ast.GenDecl:
			all = append(all, s.general(node)...)
		}
	}
	return all, err
}

func (s source) offset(pos token.Pos) int {
	// The one file has base 1. Broken code can have positions past its end.
	return min(max(int(pos)-1, 0), len(s.text))
}

func (s source) cut(kind token.Token, doc *ast.CommentGroup, node ast.Node, names []*ast.Ident) declaration {
	start := node.Pos()
	if doc != nil {
		for _, comment := range slices.Backward(doc.List) {
			if strings.HasPrefix(comment.Text, "//line ") {
				break
			}
			start = comment.Pos()
		}
	}
	from := s.offset(start)
	d := declaration{
		kind:  kind,
		keys:  map[string]int{},
		text:  s.text[from:max(from, s.offset(node.End()))],
		place: s.files.Position(start).String(),
	}
	for _, name := range names {
		if name.Name != "_" {
			d.keys[name.Name] = s.offset(name.Pos()) - from
		}
	}
	if len(d.keys) == 0 {
		// Keyed by its text, a blank declaration is not doubled when its cell runs again.
		d.keys[fmt.Sprintf("_~%08x", crc32.ChecksumIEEE([]byte(d.text)))] = 0
	}
	return d
}

func (s source) function(node *ast.FuncDecl) declaration {
	d := s.cut(token.FUNC, node.Doc, node, []*ast.Ident{node.Name})
	switch name := node.Name.Name; {
	case node.Recv != nil && len(node.Recv.List) > 0:
		d.keys = map[string]int{receiverType(node.Recv.List[0].Type) + "~" + name: 0}
	case strings.HasPrefix(name, "init_"):
		d.text = overwrite(d.text, d.keys[name], name, "init")
	}
	return d
}

// receiverType returns T for receivers such as T, *T and *T[K, V].
func receiverType(receiver ast.Expr) string {
	for node := range ast.Preorder(receiver) {
		if name, ok := node.(*ast.Ident); ok {
			return name.Name
		}
	}
	return ""
}

func (s source) general(node *ast.GenDecl) []declaration {
	if node.Tok == token.CONST {
		var names []*ast.Ident
		for _, spec := range node.Specs {
			specNames, _ := describe(spec)
			names = append(names, specNames...)
		}
		return []declaration{s.cut(token.CONST, node.Doc, node, names)}
	}
	var all []declaration
	for _, spec := range node.Specs {
		names, doc := describe(spec)
		d := s.cut(node.Tok, node.Doc, node, names)
		if node.Lparen.IsValid() {
			d = s.cut(node.Tok, doc, spec, names)
			d.grouped = true
		}
		if spec, ok := spec.(*ast.ImportSpec); ok {
			imported := importOf(spec)
			d.qualifier = imported.Name
			d.keys = map[string]int{imported.key(): 0}
		}
		all = append(all, d)
	}
	return all
}

func describe(spec ast.Spec) ([]*ast.Ident, *ast.CommentGroup) {
	switch spec := spec.(type) {
	case *ast.ValueSpec:
		return spec.Names, spec.Doc
	case *ast.TypeSpec:
		return []*ast.Ident{spec.Name}, spec.Doc
	}
	return nil, nil
}

// Import is a package and the name by which code refers to it.
type Import struct{ Name, Path string }

var (
	majorVersion = regexp.MustCompile(`/v[0-9]+$`)
	leadingWord  = regexp.MustCompile(`^[\pL\pN_]*`)
)

// importOf guesses the name of a package without an alias from its path, by the
// rule of goimports, which adds an alias wherever that guess would be wrong.
func importOf(spec *ast.ImportSpec) Import {
	imported, _ := strconv.Unquote(spec.Path.Value) // the parser reports a bad literal
	if spec.Name != nil {
		return Import{spec.Name.Name, imported}
	}
	last := path.Base(majorVersion.ReplaceAllString(imported, ""))
	return Import{leadingWord.FindString(strings.TrimPrefix(last, "go-")), imported}
}

// Imports returns the imports of a Go file.
func Imports(file []byte) ([]Import, error) {
	parsed, err := parser.ParseFile(token.NewFileSet(), "", file, parser.ImportsOnly)
	if err != nil {
		return nil, err
	}
	var all []Import
	for _, spec := range parsed.Imports {
		all = append(all, importOf(spec))
	}
	return all, nil
}

func (i Import) key() string {
	if isNameless(i.Name) {
		return i.Name + "~" + i.Path
	}
	return i.Name
}

func isNameless(qualifier string) bool { return qualifier == "." || qualifier == "_" }
