package campaign

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// maxRuns is far above real use. It turns a slip such as "seeds 1..10000000000" into a message.
const maxRuns = 1_000_000

// Words splits a line at spaces. Single or double quotes hold a word together, a # that starts
// a word starts a comment, and a backslash is an ordinary character, as Windows paths need.
func Words(line string) ([]string, error) {
	var words []string
	var word strings.Builder
	var quote rune
	inWord := false
	for _, r := range line + " " {
		switch {
		case quote != 0 && r == quote:
			quote = 0
		case quote != 0:
			word.WriteRune(r)
		case r == '"' || r == '\'':
			quote, inWord = r, true
		case r == '#' && !inWord:
			return words, nil
		case !unicode.IsSpace(r):
			word.WriteRune(r)
			inWord = true
		case inWord:
			words, inWord = append(words, word.String()), false
			word.Reset()
		}
	}
	if quote != 0 {
		return nil, fmt.Errorf("the quote %c is not closed", quote)
	}
	return words, nil
}

// expand returns a line for each choice among the braces in its words, such as {10,20} or {1..8}.
func expand(words []string) ([][]string, error) {
	lines := [][]string{nil}
	for _, word := range words {
		choices := []string{word}
		if before, rest, open := strings.Cut(word, "{"); open {
			inside, after, closed := strings.Cut(rest, "}")
			if !closed || strings.Contains(rest, "{") {
				return nil, fmt.Errorf("%q must have one pair of braces with no space inside, as in {10,20}", word)
			}
			var err error
			if choices, err = listed(inside); err != nil {
				return nil, err
			}
			for i := range choices {
				choices[i] = before + choices[i] + after
			}
		}
		if len(lines)*len(choices) > maxRuns {
			return nil, errTooMany
		}
		var longer [][]string
		for _, line := range lines {
			for _, choice := range choices {
				longer = append(longer, append(slices.Clip(line), choice))
			}
		}
		lines = longer
	}
	return lines, nil
}

var errTooMany = fmt.Errorf("that makes more than %d runs", maxRuns)

// listed splits at commas, and writes out ranges such as 1..5.
func listed(text string) ([]string, error) {
	var items []string
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' }) {
		from, to, isRange := strings.Cut(item, "..")
		if !isRange {
			items = append(items, item)
			continue
		}
		first, errFirst := strconv.ParseUint(from, 10, 64)
		last, errLast := strconv.ParseUint(to, 10, 64)
		if errFirst != nil || errLast != nil || last < first {
			return nil, fmt.Errorf("%q is not a rising range of whole numbers, such as 1..5", item)
		}
		if last-first >= maxRuns || len(items) > maxRuns {
			return nil, errTooMany
		}
		for k := range last - first + 1 {
			items = append(items, strconv.FormatUint(first+k, 10))
		}
	}
	if len(items) == 0 {
		return nil, errors.New("the list is empty")
	}
	return items, nil
}
