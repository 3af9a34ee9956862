package experiment

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"math"
	"os"
	"runtime"
	"strings"
	"sync"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/milp/highs"
	"stackelberg.example/bilevel/pkg/model"
)

// Hash identifies a problem by its numbers, in their order, and ignores all names.
// It is the same on every platform and in every release.
func Hash(p *model.Problem) string {
	sum := sha256.New()
	var word [8]byte
	put := func(values ...float64) {
		for _, v := range values {
			if v == 0 {
				v = 0 // the two zeros are one number
			}
			binary.LittleEndian.PutUint64(word[:], math.Float64bits(v))
			sum.Write(word[:])
		}
	}
	putTerms := func(terms []model.Term) {
		put(float64(len(terms)))
		for _, t := range terms {
			put(float64(t.Var), t.Coef)
		}
	}
	put(float64(len(p.Vars)), float64(len(p.Rows)))
	for _, v := range p.Vars {
		integer := 0.0
		if v.Integer {
			integer = 1
		}
		put(float64(v.Level), integer, v.Lower, v.Upper)
	}
	for _, r := range p.Rows {
		put(float64(r.Level), r.Lower, r.Upper)
		putTerms(r.Terms)
	}
	for _, o := range append([]model.Objective{p.Leader}, p.Followers...) {
		put(o.Sense.Sign(), o.Constant)
		putTerms(o.Terms)
	}
	// Each of these starts with its own kind and place, so a linear problem's fingerprint does not depend on them.
	putProducts := func(kind, place int, products []model.Product) {
		for _, q := range products {
			put(float64(kind), float64(place), float64(q.A), float64(q.B), q.Coef)
		}
	}
	duals := map[string]model.Var{}
	for _, d := range p.Duals {
		duals[d.Row] = d.Var
	}
	for i, r := range p.Rows {
		putProducts(0, i, p.RowProducts[r.Name])
		if v, named := duals[r.Name]; named {
			put(1, float64(i), float64(v))
		}
	}
	for level := range model.Level(1 + len(p.Followers)) {
		putProducts(2, int(level), p.ObjectiveProducts[level])
	}
	return hex.EncodeToString(sum.Sum(nil)[:8])
}

var versions = sync.OnceValue(func() string { return "bilevel " + checkout.Version() + "; " + runtime.Version() })

// engineVersion names HiGHS only where it was the engine, since asking would otherwise load it.
func engineVersion(engine string) string {
	if strings.Contains(engine, "highs") {
		if library, err := highs.Find(); err == nil {
			return "; HiGHS " + library.Version
		}
	}
	return ""
}

var machine = sync.OnceValue(func() string {
	text := fmt.Sprintf("%s/%s; %d cores", runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	info, _ := os.ReadFile("/proc/cpuinfo") // only Linux has it; elsewhere the processor goes unnamed
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return text + "; " + strings.Join(strings.Fields(name), " ")
		}
	}
	return text
})
