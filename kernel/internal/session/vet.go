//go:build unix

package session

import (
	"errors"
	"fmt"
	"go/ast"
	compiled "go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"stackelberg.example/bilevel/internal/varcheck"
)

// vetter looks for arithmetic on a model's variables in a cell that has just
// been built. Asking the go command for the imported types would take as long
// as the build, so they come from the archives that the linker was given, and
// are kept for later cells.
type vetter struct {
	importer types.Importer
	archives map[string]string // of the latest build, by import path
	read     map[string]string // those that the importer has read
}

// mistakes returns a message for each one in a file. builds holds the go command's work folder.
func (v *vetter) mistakes(file, builds string) ([]string, error) {
	archives, err := linkedArchives(builds)
	if err != nil || archives[varcheck.ModelPath] == "" {
		return nil, err
	}
	v.use(archives)
	fset := token.NewFileSet()
	source, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	// With no folder in the file's name, the cells' line directives get none either.
	syntax, err := parser.ParseFile(fset, filepath.Base(file), source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return nil, err
	}
	files, info := []*ast.File{syntax}, varcheck.NewInfo()
	pkg, err := (&types.Config{Importer: v.importer}).Check("main", fset, files, info)
	if err != nil {
		return nil, err
	}
	var messages []string
	for _, diagnostic := range varcheck.Check(fset, files, pkg, info) {
		messages = append(messages, fmt.Sprintf("%s: %s", fset.Position(diagnostic.Pos), diagnostic.Message))
	}
	return messages, nil
}

// use forgets the imported types if a package has changed, which gives its archive another name.
func (v *vetter) use(archives map[string]string) {
	v.archives = archives
	for path, archive := range v.read {
		if archives[path] != archive {
			v.importer = nil
		}
	}
	if v.importer == nil {
		v.read = map[string]string{}
		v.importer = compiled.ForCompiler(token.NewFileSet(), "gc", v.open)
	}
}

func (v *vetter) open(path string) (io.ReadCloser, error) {
	v.read[path] = v.archives[path]
	return os.Open(v.archives[path])
}

// linkedArchives reads the linker's list of packages, which `go build -work` leaves behind.
func linkedArchives(builds string) (map[string]string, error) {
	lists, err := fs.Glob(os.DirFS(builds), "*/*/importcfg.link")
	if err != nil || len(lists) != 1 {
		return nil, errors.Join(err, errors.New("the go command left no list of the packages that it linked"))
	}
	list, err := os.ReadFile(filepath.Join(builds, lists[0]))
	archives := map[string]string{}
	for line := range strings.SplitSeq(string(list), "\n") {
		if entry, ok := strings.CutPrefix(line, "packagefile "); ok {
			path, archive, _ := strings.Cut(entry, "=")
			archives[path] = archive
		}
	}
	return archives, err
}
