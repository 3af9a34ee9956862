package cell

import (
	"cmp"
	"go/token"
	"maps"
	"slices"
)

// Memory holds the declarations of earlier cells. It is a value that never
// changes, so a cell that fails to compile leaves no trace. The zero value
// holds nothing.
type Memory struct{ declarations []declaration }

// Forget returns the memory less one key, and whether the key was there.
func (m Memory) Forget(key string) (Memory, bool) {
	var rest Memory
	found := false
	for _, d := range m.declarations {
		_, has := d.keys[key]
		found = found || has
		if d, left := d.without(key); left {
			rest.declarations = append(rest.declarations, d)
		}
	}
	return rest, found
}

// Group is the keys of one sort of declaration.
type Group struct {
	// Keyword is "import", "type", "const", "var" or "func".
	Keyword string
	Keys    []string
}

// Keys lists what is remembered.
func (m Memory) Keys() []Group {
	var groups []Group
	for _, kind := range kinds {
		var keys []string
		for _, d := range m.declarations {
			if d.kind == kind {
				keys = slices.AppendSeq(keys, maps.Keys(d.keys))
			}
		}
		if len(keys) > 0 {
			slices.Sort(keys)
			groups = append(groups, Group{kind.String(), keys})
		}
	}
	return groups
}

// Merge lays the cell's declarations over the remembered ones. A syntax error
// is a [go/scanner.ErrorList].
func (m Memory) Merge(c Cell) (Program, error) {
	fresh, err := c.declarations()
	if err != nil {
		return Program{}, err
	}
	program := Program{Memory: m.displacedBy(fresh)}
	for _, d := range fresh {
		if d.kind == token.FUNC && d.firstKey() == "main" {
			program.main = append(program.main, d)
			continue
		}
		if d.kind == token.FUNC {
			program.Functions = append(program.Functions, d.firstKey())
		}
		program.Memory.declarations = append(program.Memory.declarations, d)
	}
	// GoNB sorts by key, and the order decides how variables initialise.
	slices.SortStableFunc(program.Memory.declarations, func(a, b declaration) int {
		byKind := slices.Index(kinds, a.kind) - slices.Index(kinds, b.kind)
		return cmp.Or(byKind, cmp.Compare(a.firstKey(), b.firstKey()))
	})
	return program, nil
}

// displacedBy forgets whatever the fresh declarations declare again. A name
// declared twice among them stays so, for the compiler to report.
func (m Memory) displacedBy(fresh []declaration) Memory {
	rest := Memory{slices.Clone(m.declarations)}
	for _, d := range fresh {
		for key := range d.keys {
			rest, _ = rest.Forget(key)
		}
	}
	return rest
}
