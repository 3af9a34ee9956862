package cell

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strings"
)

// Program is a cell together with the declarations it can see.
type Program struct {
	// Memory is what to remember if the program compiles.
	Memory Memory
	// Functions are the keys of the functions that the cell itself declares.
	Functions []string

	main []declaration
}

// References maps what may be a package's name to the sorted names selected from it.
type References map[string][]string

// Draft is a program whose imports may be incomplete.
type Draft struct {
	// Missing are the references that no import of any cell explains.
	Missing References
	// Unused is the source of the imports that seem unused. One of them may
	// explain a missing name, if its package is not named after its path.
	Unused string

	imports, body string
}

// Draft writes the program, with those of its imports that it uses.
func (p Program) Draft() Draft {
	var imports, unused, body strings.Builder
	for _, d := range slices.Concat(p.Memory.declarations, p.main) {
		if d.kind != token.IMPORT {
			d.write(&body, true)
		}
	}
	if len(p.main) == 0 {
		body.WriteString(openMain + "}\n")
	}
	missing := references(body.String())
	for _, d := range p.Memory.declarations {
		switch {
		case d.kind != token.IMPORT:
		case isNameless(d.qualifier) || missing[d.qualifier] != nil:
			d.write(&imports, true)
			delete(missing, d.qualifier)
		default:
			d.write(&unused, false)
		}
	}
	return Draft{Missing: missing, Unused: unused.String(), imports: imports.String(), body: body.String()}
}

// Source returns the finished Go file, given the imports found for d.Missing.
func (d Draft) Source(found []Import) string {
	return packageClause + importLines(found) + d.imports + d.body
}

func importLines(imports []Import) string {
	var lines strings.Builder
	for _, i := range imports {
		fmt.Fprintf(&lines, "import %s %q\n", i.Name, i.Path)
	}
	return lines.String()
}

func (d declaration) write(to *strings.Builder, withPlace bool) {
	text := d.text
	if withPlace {
		text = "//line " + d.place + "\n" + text
	}
	if d.grouped {
		text = d.kind.String() + " (\n" + text + "\n)"
	}
	to.WriteString(text + "\n\n")
}

// references finds each x.Y in the code whose x the code does not declare.
func references(code string) References {
	// Broken code still gives a partial tree, which is enough for editing help.
	file, _ := parser.ParseFile(token.NewFileSet(), "", packageClause+code, 0)
	found := References{}
	for node := range ast.Preorder(file) {
		selector, ok := node.(*ast.SelectorExpr)
		if !ok {
			continue
		}
		// The parser's scopes suffice here; go/types would need the imports first.
		if name, ok := selector.X.(*ast.Ident); ok && name.Obj == nil {
			found[name.Name] = append(found[name.Name], selector.Sel.Name)
		}
	}
	for name, symbols := range found {
		slices.Sort(symbols)
		found[name] = slices.Compact(symbols)
	}
	return found
}

// Sketch is a cell that is still being typed, laid out for a language server.
// The cell gets a file to itself, so that an open brace in it hides nothing.
type Sketch struct {
	// Missing are the cell's references that no import explains.
	Missing References

	imports, ownImports, remembered, code string
}

// Sketch combines the cell, which need not parse, with what is remembered.
func (m Memory) Sketch(c Cell) Sketch {
	fresh, _ := c.declarations() // a partial list displaces what it can
	missing := references(c.Go)
	var imports, ownImports, remembered strings.Builder
	sort := func(declarations []declaration, imports, others *strings.Builder) {
		for _, d := range declarations {
			delete(missing, d.firstKey())
			if d.kind == token.IMPORT {
				d.write(imports, false)
			} else {
				d.write(others, false)
			}
		}
	}
	sort(m.displacedBy(fresh).declarations, &imports, &remembered)
	sort(fresh, &ownImports, new(strings.Builder))
	return Sketch{missing, imports.String(), ownImports.String(), remembered.String(), c.Go}
}

// Files returns the file of remembered declarations, the file of the cell, and
// the number of lines that the latter has above the cell's first.
func (s Sketch) Files(found []Import) (remembered, current string, linesAbove int) {
	header := packageClause + importLines(found) + s.imports
	return header + s.ownImports + s.remembered, header + s.code + "\n", strings.Count(header, "\n")
}
