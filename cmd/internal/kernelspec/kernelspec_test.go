package kernelspec

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestFindPrefersTheNearestVenv(t *testing.T) {
	executable, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	checkout, elsewhere := t.TempDir(), t.TempDir()
	want, err := Install(filepath.Join(checkout, ".venv", "share", "jupyter"), executable)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := Install(elsewhere, executable); err != nil {
		t.Fatal(err)
	}
	t.Setenv("JUPYTER_DATA_DIR", elsewhere)
	notebooks := filepath.Join(checkout, "notebooks")
	if err := os.Mkdir(notebooks, 0o755); err != nil {
		t.Fatal(err)
	}
	t.Chdir(notebooks)

	spec, err := Find()
	if err != nil || spec.Path != want || !spec.Bundled() {
		t.Errorf("Find() = %+v, %v; want the bundled kernel at %s", spec, err, want)
	}
}

func TestBrokenSpecsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		`{"argv": `:                     "unexpected end",
		`{}`:                            "names no program",
		`{"argv": ["/no/such/kernel"]}`: "cannot start",
	} {
		dir := t.TempDir()
		path, err := Install(dir, "unused")
		if err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		_, err = findIn([]string{dir})
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("%s: got %v, want the path and %q", text, err, want)
		}
	}
	if _, err := findIn([]string{t.TempDir()}); !errors.Is(err, ErrNotFound) {
		t.Errorf("empty folder: got %v, want ErrNotFound", err)
	}
}
