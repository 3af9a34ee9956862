package outside

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
)

func TestArchive(t *testing.T) {
	p := newPlace(t)
	p.in(checkout.Root(t)).run("go", "run", "./cmd/internal/dist", "-o", p.dir, runtime.GOOS+"/"+runtime.GOARCH)
	name := "bilevel-" + runtime.GOOS + "-" + runtime.GOARCH
	archive, err := os.ReadFile(filepath.Join(p.dir, name+".tar.gz"))
	if err != nil {
		t.Fatal(err)
	}
	expect(t, p.run("cat", "SHA256SUMS"), fmt.Sprintf("%x  %s.tar.gz", sha256.Sum256(archive), name))
	expect(t, p.run("tar", "-tzf", name+".tar.gz"), name+"/LICENSE", name+"/licenses/github.com/ebitengine/purego/LICENSE")
	p.run("tar", "-xzf", name+".tar.gz")
	command := filepath.Join(p.dir, name, "bilevel")
	p.run(command, "convert", "dataset:moore-bard-1990-ex1", "example.mps")

	t.Run("solves", func(t *testing.T) {
		p := p.during(t)
		expect(t, p.run(command, "solve", "example.mps", "--json"), `"status": "optimal"`, `"objective": 22,`, `"engine": "native"`)
	})

	t.Run("starts a project from its own source", func(t *testing.T) {
		p := p.during(t)
		expect(t, p.run(command, "new", "study"), filepath.Join(name, "source"))
		expect(t, p.in("study").with("GOFLAGS=-trimpath -buildvcs=false").run("go", "run", "."), "optimal 22")
	})

	t.Run("finds HiGHS after the step that doctor gives", func(t *testing.T) {
		p := p.during(t)
		report := p.run(command, "doctor")
		if !strings.Contains(report, "not in use") {
			t.Skipf("skipped: HiGHS is installed for the whole system:\n%s", report)
		}
		_, step, _ := strings.Cut(report, "python3 -m pip install")
		step, _, _ = strings.Cut(step, "\n")
		if _, err := p.try("python3", "-m", "pip", "--version"); err != nil {
			t.Skip("skipped: python3 has no pip")
		}
		highsPath(t) // a checkout without HiGHS may be one without access to PyPI
		p.run("sh", "-c", "python3 -m pip install"+step)
		expect(t, p.run(command, "doctor"), filepath.Join("bilevel", "highs", "highsbox"))
		expect(t, p.run(command, "solve", "example.mps", "--json", "--engine", "highs"), `"objective": 22,`, `"engine": "highs"`)
	})
}
