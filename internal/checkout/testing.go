package checkout

import (
	"os"
	"path/filepath"
)

// Test is the part of a testing.TB that the helpers here need, since programs must not link that package.
type Test interface {
	Helper()
	Fatal(args ...any)
	Skipf(format string, args ...any)
}

// Root returns the root of the checkout that a test runs in.
func Root(t Test) string {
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

// Shared returns a path under ../shared, and skips the test if it is not there.
func Shared(t Test, elems ...string) string {
	t.Helper()
	path := filepath.Join(filepath.Dir(Root(t)), "shared", filepath.Join(elems...))
	if _, err := os.Stat(path); err != nil {
		t.Skipf("skipped: ../shared/%s is not beside this checkout", filepath.Join(elems...))
	}
	return path
}
