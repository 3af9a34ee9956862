package outside

import (
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"stackelberg.example/bilevel/pkg/milp/highs"
)

// place is a folder outside the checkout, with a data folder of its own in which no HiGHS is installed.
type place struct {
	t   *testing.T
	dir string
	env []string
}

func newPlace(t *testing.T) place {
	t.Helper()
	if testing.Short() {
		t.Skip("skipped: it builds programs, which -short leaves out")
	}
	if runtime.GOOS == "windows" {
		t.Skip("skipped: it needs tar, make and sh")
	}
	p := place{t: t, dir: t.TempDir(), env: os.Environ()}
	return p.with("XDG_DATA_HOME="+t.TempDir(), "BILEVEL_HIGHS=", "VIRTUAL_ENV=", "CGO_ENABLED=0", "GOWORK=", "MAKEFLAGS=")
}

func (p place) with(env ...string) place {
	p.env = append(p.env[:len(p.env):len(p.env)], env...)
	return p
}

func (p place) during(subtest *testing.T) place {
	p.t = subtest
	return p
}

func (p place) in(dir string) place {
	if !filepath.IsAbs(dir) {
		dir = filepath.Join(p.dir, dir)
	}
	p.dir = dir
	return p
}

func (p place) try(program string, args ...string) (string, error) {
	cmd := exec.CommandContext(p.t.Context(), program, args...)
	cmd.Dir, cmd.Env = p.dir, append(p.env[:len(p.env):len(p.env)], "PWD="+p.dir)
	out, err := cmd.CombinedOutput()
	return string(out), err
}

func (p place) run(program string, args ...string) string {
	p.t.Helper()
	out, err := p.try(program, args...)
	if err != nil {
		p.t.Fatalf("%s %s: %v\n%s", program, strings.Join(args, " "), err, out)
	}
	return out
}

func (p place) write(name, text string) {
	p.t.Helper()
	if err := os.WriteFile(filepath.Join(p.dir, name), []byte(text), 0o666); err != nil {
		p.t.Fatal(err)
	}
}

func expect(t *testing.T, output string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(output, part) {
			t.Errorf("%q is missing from:\n%s", part, output)
		}
	}
}

// highsPath is the HiGHS that the checkout uses. Without one the rest of the test is skipped.
func highsPath(t *testing.T) string {
	t.Helper()
	library, err := highs.Find()
	if err != nil {
		t.Skipf("skipped the part with HiGHS: %v", err)
	}
	return library.Path
}
