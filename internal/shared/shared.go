package shared

import (
	"os"
	"path/filepath"
	"testing"
)

// Root returns the root of the checkout.
func Root(t testing.TB) string {
	t.Helper()
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			return dir
		}
		if filepath.Dir(dir) == dir {
			t.Fatal("no go.mod above the working directory")
		}
		dir = filepath.Dir(dir)
	}
}

// Path returns a path under ../shared, and skips the test if it is not there.
func Path(t testing.TB, elems ...string) string {
	t.Helper()
	path := filepath.Join(filepath.Dir(Root(t)), "shared", filepath.Join(elems...))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: ../shared/%s is not beside this checkout", filepath.Join(elems...))
	}
	return path
}
