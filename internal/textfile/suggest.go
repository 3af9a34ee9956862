package textfile

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"
)

// Suggest returns "; did you mean ...?" with up to three of the known names that are
// near the given one, or "" if none is. Near is a slip of the keys, or a tool's prefix or suffix.
func Suggest(name string, known iter.Seq[string]) string {
	type match struct {
		name     string
		distance int
	}
	var best []match
	wanted := strings.ToLower(name)
	for candidate := range known {
		if d, near := nearness(wanted, strings.ToLower(candidate)); near && candidate != name {
			best = append(best, match{candidate, d})
			slices.SortFunc(best, func(a, b match) int { return cmp.Or(a.distance-b.distance, cmp.Compare(a.name, b.name)) })
			best = best[:min(len(best), 3)]
		}
	}
	if len(best) == 0 {
		return ""
	}
	var names []string
	for _, m := range best {
		if m.distance == best[0].distance {
			names = append(names, strconv.Quote(m.name))
		}
	}
	return "; did you mean " + strings.Join(names, " or ") + "?"
}

func nearness(a, b string) (distance int, near bool) {
	const longest = 100 // keeps the search linear
	if len(a) > len(b) {
		a, b = b, a
	}
	switch {
	case len(b) > longest:
		return 0, false
	case a == b:
		return 0, true
	case len(a) >= 3 && strings.Contains(b, a), a != "" && strings.Contains("_"+b+"_", "_"+a+"_"):
		return 1, true
	}
	allowed := min((len(b)+2)/4, 2)
	if len(b)-len(a) > allowed {
		return 0, false
	}
	distance = editDistance(a, b)
	return distance, distance <= allowed
}

// editDistance counts insertions, deletions, changes and swaps of neighbours.
func editDistance(a, b string) int {
	older, last, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range last {
		last[j] = j
	}
	for i := range len(a) {
		row[0] = i + 1
		for j := range len(b) {
			d := last[j]
			if a[i] != b[j] {
				d = 1 + min(d, last[j+1], row[j])
			}
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				d = min(d, older[j-1]+1)
			}
			row[j+1] = d
		}
		older, last, row = last, row, older
	}
	return last[len(b)]
}

// SuggestKeyword is [Suggest] for a word that may well be a name. It offers only long
// keywords of about the word's length, so that max_flow does not look like max.
func SuggestKeyword(word string, keywords map[string]string) string {
	const shortest = 6
	if len(word) < shortest-1 || strings.ContainsAny(word, "0123456789_[(") {
		return ""
	}
	return Suggest(word, func(yield func(string) bool) {
		for keyword := range keywords {
			if gap := len(keyword) - len(word); len(keyword) >= shortest && -3 <= gap && gap <= 3 && !yield(keyword) {
				return
			}
		}
	})
}
