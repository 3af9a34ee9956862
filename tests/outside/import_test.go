package outside

import (
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"stackelberg.example/bilevel/internal/checkout"
)

const program = `package main

import (
	"context"
	"fmt"
	"os"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/bilevel"
)

func main() {
	p := bilevel.Must(datasets.Load("moore-bard-1990-ex1"))
	result, err := bilevel.Solve(context.Background(), p, bilevel.Options{Engine: os.Args[1]})
	if err != nil {
		fmt.Println(err)
		return
	}
	fmt.Println(result.Status, result.Objective, result.Engine)
}
`

func newModule(t *testing.T) place {
	t.Helper()
	p := newPlace(t)
	p.write("main.go", program)
	p.run("go", "mod", "init", "research.example/study")
	// With the library's checksums at hand, the go command need not ask the network for them.
	sums, err := os.ReadFile(filepath.Join(checkout.Root(t), "go.sum"))
	if err != nil {
		t.Fatal(err)
	}
	p.write("go.sum", string(sums))
	return p
}

func solvesWithAndWithoutHiGHS(t *testing.T, p place) {
	t.Helper()
	p.run("go", "build", "-mod=mod", "-o", "study", ".")
	without := p.with("BILEVEL_HIGHS=" + filepath.Join(p.dir, "absent"))
	expect(t, without.run("./study", "auto"), "optimal 22 native")
	expect(t, without.run("./study", "highs"), "HiGHS is not available", "pip install")
	expect(t, p.with("BILEVEL_HIGHS="+highsPath(t)).run("./study", "highs"), "optimal 22 highs")
}

func TestImportThroughReplace(t *testing.T) {
	p := newModule(t)
	p.run("go", "mod", "edit", "-require="+checkout.Module+"@v0.0.0", "-replace="+checkout.Module+"="+checkout.Root(t))
	solvesWithAndWithoutHiGHS(t, p)
}

func TestImportFromGitURL(t *testing.T) {
	if _, err := exec.LookPath("git"); err != nil {
		t.Skip("skipped: git is not on PATH")
	}
	p := newModule(t)
	repository := filepath.Join(t.TempDir(), "bilevel.git")
	p = p.with("GIT_CONFIG_GLOBAL="+os.DevNull, "GIT_CONFIG_COUNT=1", "GIT_CONFIG_VALUE_0=https://"+checkout.Module,
		"GIT_CONFIG_KEY_0=url."+(&url.URL{Scheme: "file", Path: repository}).String()+".insteadOf")

	// The repository holds the files as they are now, committed or not.
	p.run("git", "init", "--quiet", "--bare", "--initial-branch=main", repository)
	snapshot := p.in(checkout.Root(t)).with("GIT_DIR="+repository, "GIT_WORK_TREE=.")
	snapshot.run("git", "add", "go.mod", "go.sum", "datasets", "internal", "pkg")
	snapshot.run("git", "-c", "user.name=test", "-c", "user.email=test@example.invalid", "commit", "--quiet", "--message=Snapshot")
	snapshot.run("git", "tag", "v0.1.0")

	// A module cache of its own keeps this v0.1.0 out of the user's, which serves the dependencies.
	downloads := filepath.Join(strings.TrimSpace(p.run("go", "env", "GOMODCACHE")), "cache", "download")
	p = p.with("GOMODCACHE="+t.TempDir(), "GOFLAGS=-modcacherw -buildvcs=false", "GOPROXY="+(&url.URL{Scheme: "file", Path: downloads}).String(),
		"GOPRIVATE=stackelberg.example", "GONOPROXY=stackelberg.example", "GOSUMDB=off", "GIT_ALLOW_PROTOCOL=file:https")
	p.run("go", "mod", "edit", "-require="+checkout.Module+"@v0.1.0", "-replace="+checkout.Module+"="+checkout.Module+".git@v0.1.0")
	solvesWithAndWithoutHiGHS(t, p)
}
