package model

import (
	"reflect"
	"strconv"
	"strings"
)

// Source is the indexed model that a problem was expanded from. Clones of the problem share it, so do not change it.
type Source struct {
	// Text is the model, in .blp format 2.
	Text string
	// Params has the value of each parameter that is one number, and Sizes the size of each set and table.
	Params map[string]float64
	Sizes  map[string]int
	// Indices has the headings of the index of each family of variables or rows. A row's are under [DualName].
	Indices map[string][]string
	// Warnings name what is allowed but often a mistake in the data, such as a cell that matches no key.
	Warnings []string
	// Expand gives the problem for other values of some parameters. It reads no file again.
	Expand func(params map[string]float64) (*Problem, error)
}

// FromSource reports whether the problem has a source, and has not been changed since, other than in its name.
// It expands the source again to find out.
func (p *Problem) FromSource() bool {
	if p.Source == nil || p.Source.Expand == nil {
		return false
	}
	fresh, err := p.Source.Expand(nil)
	if err != nil {
		return false
	}
	fresh.Name, fresh.Source = p.Name, p.Source
	return reflect.DeepEqual(fresh, p)
}

// Family is the variables that share a name before their index, as x[1] and x[2] do.
// A variable with no index is a family of its own.
type Family struct {
	Name string
	// Headings name the parts of the index, and Index[k] has those of Vars[k].
	Headings []string
	Vars     []Var
	Index    [][]string
}

// Families groups the variables by their names, in order. The duals of the rows named row[...] are the family dual(row).
func (p *Problem) Families() []Family {
	type shape struct {
		name  string
		parts int
	}
	var families []Family
	position, isDual := map[shape]int{}, p.IsDual()
	for j, v := range p.Vars {
		name, index := p.splitName(v.Name, isDual[j])
		k, known := position[shape{name, len(index)}]
		if !known {
			k, position[shape{name, len(index)}] = len(families), len(families)
			families = append(families, Family{Name: name, Headings: p.headings(name, len(index))})
		}
		families[k].Vars, families[k].Index = append(families[k].Vars, Var(j)), append(families[k].Index, index)
	}
	return families
}

func (p *Problem) headings(family string, parts int) (headings []string) {
	if p.Source != nil && len(p.Source.Indices[family]) == parts {
		return append(headings, p.Source.Indices[family]...)
	}
	for k := range parts {
		headings = append(headings, "index"+strconv.Itoa(k+1))
	}
	return headings
}

// splitName undoes the naming of a member: the parts of its index stand between commas, and where there
// are several, one that holds a comma or a quote is a Go string.
func (p *Problem) splitName(name string, isDual bool) (family string, index []string) {
	whole := name
	if isDual {
		whole = strings.TrimSuffix(strings.TrimPrefix(name, "dual("), ")")
	}
	family, rest, _ := strings.Cut(whole, "[")
	rest, closed := strings.CutSuffix(rest, "]")
	if family == "" || !closed {
		return name, nil
	}
	if isDual {
		family = DualName(family)
	}
	if p.Source != nil && len(p.Source.Indices[family]) == 1 {
		return family, []string{rest}
	}
	for more := true; more; {
		var part string
		if quoted, err := strconv.QuotedPrefix(rest); err == nil && quoted[0] == '"' && strings.HasPrefix(rest[len(quoted):]+",", ",") {
			part, _ = strconv.Unquote(quoted) // QuotedPrefix has checked it
			_, rest, more = strings.Cut(rest[len(quoted):], ",")
		} else {
			part, rest, more = strings.Cut(rest, ",")
		}
		index = append(index, part)
	}
	return family, index
}
