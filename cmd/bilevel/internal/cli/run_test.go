package cli

import (
	"io"
	"strings"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/bilevel"
)

type brokenSeparator struct{}

func (brokenSeparator) Name() string                   { return "broken" }
func (brokenSeparator) Separate(*branchcut.Node) error { panic("a fault in a worker") }

func TestPanicOnAnotherThreadGivesStatusOne(t *testing.T) {
	var said strings.Builder
	status := finish(&console{out: io.Discard, err: &said}, func() error {
		method := branchcut.Algorithm{Without: branchcut.Techniques(), Separators: []branchcut.Separator{brokenSeparator{}}}
		_, err := bilevel.Solve(t.Context(), bilevel.Must(datasets.Load("moore-bard-1990-ex1")), bilevel.Options{Method: method, Threads: 3})
		return err
	})
	if status != exitInternal || !strings.Contains(said.String(), "internal failure: a fault in a worker") || !strings.Contains(said.String(), "internal/parallel") {
		t.Errorf("exit status %d:\n%s", status, &said)
	}
}
