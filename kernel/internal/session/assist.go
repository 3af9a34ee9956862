//go:build unix

package session

import (
	"context"
	"maps"
	"os/exec"
	"slices"
	"strings"
	"unicode"
	"unicode/utf16"

	"stackelberg.example/bilevel/kernel/internal/cell"
	"stackelberg.example/bilevel/kernel/internal/gopls"
)

// editedFile exists only in the language server's mind.
const editedFile = "cell.go"

// assistant keeps a language server, started at the first question and again
// when the module has changed.
type assistant struct {
	client      *gopls.Client
	moduleState string
}

func (a *assistant) connect(ctx context.Context, module string) (*gopls.Client, error) {
	state := moduleState(module)
	if a.client != nil && a.client.Running() && state == a.moduleState {
		return a.client, nil
	}
	a.stop()
	client, err := gopls.Start(ctx, module)
	a.client, a.moduleState = client, state
	return client, err
}

func (a *assistant) stop() {
	if a.client != nil {
		a.client.Close()
		a.client = nil
	}
}

// Complete returns the words that could replace the text from start to the
// cursor. Both count characters, as Jupyter does.
func (s *Session) Complete(ctx context.Context, text string, cursor int) (words []string, start int, err error) {
	before := upTo(text, cursor)
	start = len(before)
	for start > 0 && (before[start-1] == '_' || unicode.IsLetter(before[start-1]) || unicode.IsDigit(before[start-1])) {
		start--
	}
	// A search for a half-typed name would go through every module and fail.
	client, at, err := s.prepareQuestion(ctx, text, before, false)
	if err != nil {
		return nil, start, err
	}
	words, err = client.Complete(ctx, at)
	seen := map[string]bool{}
	return slices.DeleteFunc(words, func(word string) bool {
		repeated := seen[word]
		seen[word] = true
		return repeated
	}), start, err
}

// Describe returns Markdown about the name at the cursor, or "" if there is none.
func (s *Session) Describe(ctx context.Context, text string, cursor int) (string, error) {
	before := upTo(text, cursor)
	if len(before) > 0 && before[len(before)-1] == '(' {
		before = before[:len(before)-1] // help on the function being called
	}
	client, at, err := s.prepareQuestion(ctx, text, before, true)
	if err != nil {
		return "", err
	}
	return client.Hover(ctx, at)
}

func upTo(text string, cursor int) []rune {
	characters := []rune(text)
	return characters[:min(max(cursor, 0), len(characters))]
}

// prepareQuestion shows the cell to the language server and returns the
// position that follows the text before the cursor.
func (s *Session) prepareQuestion(ctx context.Context, text string, before []rune, searchImports bool) (*gopls.Client, gopls.Position, error) {
	var at gopls.Position
	if _, err := exec.LookPath("gopls"); err != nil {
		return nil, at, gopls.ErrNotInstalled
	}
	parsed, err := cell.Split(0, text)
	if err != nil {
		return nil, at, err
	}
	if err := s.ensureModule(ctx); err != nil {
		return nil, at, err
	}
	if err := s.remove(testFile); err != nil { // it would declare everything twice
		return nil, at, err
	}
	sketch := s.memory.Sketch(parsed)
	if searchImports {
		if _, err := s.importer.resolve(ctx, s.module, sketch.Missing, ""); err != nil {
			return nil, at, err
		}
	}
	client, err := s.assistant.connect(ctx, s.module)
	if err != nil {
		return nil, at, err
	}
	remembered, edited, linesAbove := sketch.Files(slices.Collect(maps.Values(s.importer.guesses())))
	if err := client.SetFile(mainFile, remembered); err != nil {
		return nil, at, err
	}
	lines := strings.Split(string(before), "\n")
	at = gopls.Position{File: editedFile, Line: linesAbove + len(lines) - 1, Column: len(utf16.Encode([]rune(lines[len(lines)-1])))}
	return client, at, client.SetFile(editedFile, edited)
}
