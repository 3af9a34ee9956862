package cli

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestVet(t *testing.T) {
	program := func(objective string) string {
		return tempFile(t, "main.go", `package main
import "stackelberg.example/bilevel/pkg/bilevel"
func main() {
	b := bilevel.New("")
	x, y := b.Leader.Binary("x"), b.Follower.Binary("y")
	b.Leader.Maximize(`+objective+`)
}`)
	}
	if r := invoke(t, "vet", program("x.Plus(y)")).prints(); r.out+r.err != "" {
		t.Errorf("a right program gives %q", r.out+r.err)
	}
	r := invoke(t, "vet", program("x + 10*y"))
	if r.status != exitBadInput || !strings.Contains(r.out, "main.go:6:20: x + 10 * y ") || !strings.HasSuffix(r.out, "write x.Plus(y.Times(10))\n") {
		t.Errorf("exit status %d with the output %q", r.status, r.out)
	}
	invoke(t, "vet", program("x.Plus(y, z)")).refuses("nothing was checked", "main.go:6:", "undefined: z")
	invoke(t, "vet", "./absent").refuses("nothing was checked", "absent")

	t.Chdir(filepath.Dir(tempFile(t, "go.mod", "module empty\n")))
	invoke(t, "vet").refuses("./... names no Go package")
	t.Setenv("PATH", "")
	invoke(t, "vet").refuses("install Go")
}
