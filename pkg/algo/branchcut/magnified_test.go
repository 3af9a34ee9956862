package branchcut_test

import (
	"os"
	"path/filepath"
	"testing"

	"stackelberg.example/bilevel/pkg/algo/branchcut"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
)

// In both, an integer column that is off by less than the tolerance moves a row by much more.
func TestLargeCoefficientsKeepTheProof(t *testing.T) {
	for _, name := range []string{"big-m-ban.blp", "big-profits.blp"} {
		text, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		p, err := blp.Parse(string(text))
		if err != nil {
			t.Fatal(err)
		}
		testproblems.Agree(t, branchcut.Algorithm{}, p, "native")
	}
}
