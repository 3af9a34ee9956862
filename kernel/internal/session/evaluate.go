//go:build unix

package session

import (
	"context"
	"fmt"
	"go/parser"
	"os"
	"os/exec"
	"path/filepath"

	"stackelberg.example/bilevel/kernel/internal/cell"
	"stackelberg.example/bilevel/kernel/internal/output"
)

// Evaluate returns a Go expression over the remembered declarations as
// fmt.Print would show it. What else its program prints goes to out.
func (s *Session) Evaluate(ctx context.Context, expression string, out *output.Cell) (string, error) {
	text, err := (&execution{Session: s, out: out}).evaluate(ctx, expression)
	if err != nil && ctx.Err() != nil {
		return "", ErrInterrupted
	}
	return text, err
}

func (e *execution) evaluate(ctx context.Context, expression string) (string, error) {
	if _, err := parser.ParseExpr(expression); err != nil {
		return "", fmt.Errorf("%q is not a Go expression: %w", expression, err)
	}
	// A file keeps the value apart from what initialisers print.
	answer := filepath.Join(workFolder, "value")
	if err := e.remove(answer); err != nil {
		return "", err
	}
	answer = filepath.Join(e.module, answer)
	code := fmt.Sprintf("func main() { value := %s\nif err := os.WriteFile(%q, fmt.Append(nil, value), 0o600); err != nil { panic(err) } }", expression, answer)
	e.sources[0] = code
	program, err := e.memory.Merge(cell.Cell{Go: code})
	if err != nil {
		return "", e.syntaxError(err)
	}
	binary, err := e.build(ctx, program.Draft())
	if err != nil {
		return "", err
	}
	command := exec.Command(binary)
	command.Dir = e.dir
	if err := e.runner.RunCell(ctx, command, e.out); err != nil {
		return "", err
	}
	value, err := os.ReadFile(answer)
	return string(value), err
}
