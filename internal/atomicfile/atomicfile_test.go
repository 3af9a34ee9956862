package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestFailureLeavesEveryFileAsItWas(t *testing.T) {
	dir := t.TempDir()
	old, broken := filepath.Join(dir, "old"), errors.New("broken")
	must(t, WriteFile(old, []byte("kept")))
	fill := func(result error) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := w.Write(make([]byte, 1<<20))
			return errors.Join(err, result)
		}
	}
	if err := WriteAll(File{old, fill(nil)}, File{filepath.Join(dir, "new"), fill(broken)}); !errors.Is(err, broken) {
		t.Errorf("got %v", err)
	}
	text, _ := os.ReadFile(old)
	if files, _ := os.ReadDir(dir); string(text) != "kept" || len(files) != 1 {
		t.Errorf("the old file has %d bytes, and the folder holds %v", len(text), files)
	}
}

func TestErrorNamesTheTarget(t *testing.T) {
	path := filepath.Join(t.TempDir(), "missing", "file")
	if err := WriteFile(path, nil); !errors.Is(err, fs.ErrNotExist) || !strings.Contains(err.Error(), path) {
		t.Errorf("got %v", err)
	}
}

func TestLinksAndPermissionsSurvive(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links and permissions")
	}
	target, link := filepath.Join(t.TempDir(), "target"), filepath.Join(t.TempDir(), "link")
	must(t, os.WriteFile(target, nil, 0o600))
	must(t, os.Symlink(target, link))
	must(t, WriteFile(link, []byte("new")))
	info, err := os.Stat(target)
	must(t, err)
	if info.Size() != 3 || info.Mode().Perm() != 0o600 {
		t.Errorf("the target has %d bytes and the mode %v", info.Size(), info.Mode())
	}
}
