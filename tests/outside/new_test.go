package outside

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
)

func TestNewProjectWorksAtOnce(t *testing.T) {
	p, root := newPlace(t), checkout.Root(t)
	project := p.in("Zoë's study")
	p.in(root).run("go", "run", "./cmd/bilevel", "new", project.dir)
	expect(t, project.run("go", "run", "."), "optimal 22 map[x:2 y:2]")
	expect(t, project.run("make", "test"), "ok")

	source := project.run("cat", "problem/problem.go")
	project.write("problem/problem.go", strings.Replace(source, "x.Plus(y.Times(10))", "x + y", 1))
	if out, err := project.try("make", "check"); err == nil || !strings.Contains(out, "problem/problem.go:12:20: x + y") {
		t.Errorf("the check does not stop at arithmetic on variables: %v\n%s", err, out)
	}
	project.write("problem/problem.go", source)

	if _, err := os.Stat(filepath.Join(root, ".venv", "bin", "jupyter")); err != nil {
		t.Skip("skipped the notebook: run make setup first")
	}
	project.run("make", "check")
	expect(t, project.run("cat", "build/notebook.html"), "branch-and-cut") // a word that only the output has

	notebook := project.run("cat", "notebook.ipynb")
	project.write("notebook.ipynb", strings.Replace(notebook, "== bilevel.Optimal", "== bilevel.Infeasible", 1))
	if out, err := project.try("make", "check"); err == nil {
		t.Errorf("the check passes in spite of a false assertion:\n%s", out)
	}
}
