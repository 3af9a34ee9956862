//go:build unix

package session

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/tools/imports"

	"stackelberg.example/bilevel/kernel/internal/cell"
)

// importer finds the packages that a cell uses without importing them. The
// search takes longer than a small build, so each answer is kept for as long as
// the module stays the same.
type importer struct {
	moduleState string
	// known maps a question, as written by question, to the import that answered it.
	known map[string]cell.Import
}

// question holds all that the choice of a package depends on. Thus rand.Read
// means the same whether or not an earlier cell has used rand.Intn.
func question(name string, symbols []string, unused string) string {
	return name + "." + strings.Join(symbols, ",") + "\n" + unused
}

// resolve returns an import for each missing name that has one. The compiler
// reports the others. unused is as in [cell.Draft].
func (im *importer) resolve(ctx context.Context, module string, missing cell.References, unused string) ([]cell.Import, error) {
	if state := moduleState(module); im.known == nil || state != im.moduleState {
		im.moduleState, im.known = state, map[string]cell.Import{}
	}
	var found []cell.Import
	var uses strings.Builder
	for _, name := range slices.Sorted(maps.Keys(missing)) {
		if name == "flag" && slices.Equal(missing[name], []string{"Parse"}) {
			found = append(found, cell.Import{Name: name, Path: name}) // every main has this call
		} else if known, ok := im.known[question(name, missing[name], unused)]; ok {
			found = append(found, known)
		} else {
			for _, symbol := range missing[name] {
				fmt.Fprintf(&uses, "var _ = %s.%s\n", name, symbol)
			}
		}
	}
	if uses.Len() == 0 {
		return found, nil
	}
	searched, err := search(ctx, module, "package main\n"+unused+uses.String())
	for _, i := range searched {
		if symbols := missing[i.Name]; symbols != nil {
			im.known[question(i.Name, symbols, unused)] = i
			found = append(found, i)
		}
	}
	return found, err
}

// guesses returns one package for each name that has been resolved before.
func (im *importer) guesses() map[string]cell.Import {
	byName := map[string]cell.Import{}
	for _, key := range slices.Sorted(maps.Keys(im.known)) {
		byName[im.known[key].Name] = im.known[key]
	}
	return byName
}

// search returns the imports that goimports gives the file.
func search(ctx context.Context, module, file string) ([]cell.Import, error) {
	var (
		fixed []byte
		err   error
	)
	done := make(chan struct{})
	go func() { // imports.Process cannot be cancelled
		defer close(done)
		fixed, err = imports.Process(filepath.Join(module, mainFile), []byte(file), nil)
	}()
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-done:
	}
	if err != nil {
		return nil, fmt.Errorf("looking for imports: %w", err)
	}
	return cell.Imports(fixed)
}
