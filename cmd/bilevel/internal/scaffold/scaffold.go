package scaffold

import (
	"bytes"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/internal/checkout"
)

//go:embed template
var template embed.FS

// The files of the template end in templateSuffix, which keeps the go command from
// taking them for a package, and hold placeholder where the project's module path goes.
const (
	templateSuffix = ".tmpl"
	placeholder    = "PROJECT_MODULE"
)

// Create fills dir, which must be absent or empty, with a project that imports the source tree at library.
func Create(dir, library string) error {
	dir, dirErr := filepath.Abs(dir)
	library, libraryErr := filepath.Abs(library)
	if err := errors.Join(dirErr, libraryErr); err != nil {
		return err
	}
	if !checkout.Is(library) {
		return fmt.Errorf("%s is not the source of %s: it has no go.mod that says so", library, checkout.Module)
	}
	entries, err := os.ReadDir(dir)
	if len(entries) > 0 {
		return fmt.Errorf("%s is not empty, and is left as it is", dir)
	} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	files, err := projectFiles(modulePath(dir), library)
	if err != nil {
		return err
	}
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
			return err
		}
		if err := atomicfile.WriteFile(path, data); err != nil {
			return err
		}
	}
	return nil
}

// modulePath is a valid one that recalls the folder's name, and cannot clash with a published module.
func modulePath(dir string) string {
	words := strings.FieldsFunc(strings.ToLower(filepath.Base(dir)), func(r rune) bool { return (r < 'a' || r > 'z') && (r < '0' || r > '9') })
	return strings.Join(append([]string{"research.example/project"}, words...), "-")
}

func projectFiles(module, library string) (map[string][]byte, error) {
	requirements, modErr := os.ReadFile(filepath.Join(library, "go.mod"))
	sums, sumErr := os.ReadFile(filepath.Join(library, "go.sum"))
	if err := errors.Join(modErr, sumErr); err != nil {
		return nil, err
	}
	// The library's own requirements and checksums pin the project to the versions it was tested with.
	_, requirements, _ = bytes.Cut(requirements, []byte("\n"))
	// As a tool, the command that the Makefile runs keeps its requirements through "go mod tidy".
	goMod := fmt.Appendf(nil, "module %s\n%s\nrequire %s v0.0.0\n\ntool %[3]s/cmd/bilevel\n\nreplace %[3]s => %q\n", module, requirements, checkout.Module, filepath.ToSlash(library))
	files := map[string][]byte{"go.mod": goMod, "go.sum": sums, ".gitignore": []byte("/build/\n.ipynb_checkpoints/\n")}
	err := fs.WalkDir(template, "template", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		data, err := template.ReadFile(path)
		name := strings.TrimSuffix(strings.TrimPrefix(path, "template/"), templateSuffix)
		files[name] = bytes.ReplaceAll(data, []byte(placeholder), []byte(module))
		return err
	})
	return files, err
}
