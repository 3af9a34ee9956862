package solve

import (
	"fmt"
	"iter"
	"math"
	"strings"

	"stackelberg.example/bilevel/pkg/internal/numeric"
	"stackelberg.example/bilevel/pkg/model"
)

const hugeRule = "a size of 1e20 or more counts as infinite"

// hugeBound is a bound that is finite in the problem and infinite to the engines.
type hugeBound struct {
	part, name string // as in [model.Error]
	level      model.Level
	terms      []model.Term // of what it bounds
	value      float64
	upper      bool
}

// hugeBounds lists those of the variables, and then those of the rows, where scaling may be what makes one huge.
func (f *Form) hugeBounds() iter.Seq[hugeBound] {
	huge := func(written, solved float64) bool {
		return !math.IsInf(written, 0) && max(math.Abs(written), math.Abs(solved)) >= numeric.Infinite
	}
	return func(yield func(hugeBound) bool) {
		for j, v := range f.Problem.Vars {
			for side, value := range [...]float64{v.Lower, v.Upper} {
				if huge(value, value) && !yield(hugeBound{"variable", v.Name, v.Level, []model.Term{{Var: model.Var(j), Coef: 1}}, value, side == 1}) {
					return
				}
			}
		}
		for i, r := range f.Problem.Rows {
			for side, value := range [...]float64{r.Lower, r.Upper} {
				if huge(value, f.RowScale[i]*value) && !yield(hugeBound{"row", r.Name, r.Level, r.Terms, value, side == 1}) {
					return
				}
			}
		}
	}
}

// absent reports whether the bound, made infinite, allows every value. If not, it allows none.
func (b hugeBound) absent() bool { return b.upper == (b.value > 0) }

func (b hugeBound) brokenAt(point []float64) bool {
	value := model.Row{Terms: b.terms}.Activity(point)
	return b.upper && value > b.value || !b.upper && value < b.value
}

func (b hugeBound) String() string {
	side, remark := "lower", ""
	if b.upper {
		side = "upper"
	}
	if math.Abs(b.value) < numeric.Infinite {
		remark = " (huge beside the coefficients)"
	}
	return fmt.Sprintf("%s bound %g%s", side, b.value, remark)
}

// refuseHugeBounds returns a [*model.Error] for a bound that asks for an infinite value, such as x >= 1e21.
func (f *Form) refuseHugeBounds() error {
	for b := range f.hugeBounds() {
		if !b.absent() {
			return &model.Error{Part: b.part, Name: b.name, Reason: fmt.Sprintf("its %v cannot be met, since %s; use larger units", b, hugeRule)}
		}
	}
	return nil
}

// noteHugeBounds adds to a result's note the bounds with which it might have been another: any, if it is
// unbounded; a follower's, if there is no point, since an unbounded follower has no reply; and those that its point breaks.
func (f *Form) noteHugeBounds(res *Result) *Result {
	const mostNamed = 3
	var named []string
	count := 0
	for b := range f.hugeBounds() {
		noReply := (res.Status == Infeasible || res.Status == Unknown) && b.level != model.Leader
		if res.Status != Unbounded && !noReply && (res.Point == nil || !b.brokenAt(res.Point)) {
			continue
		}
		count++
		if count <= mostNamed {
			named = append(named, fmt.Sprintf("the %v of %s %q", b, b.part, b.name))
		}
	}
	if count == 0 {
		return res
	}
	if count > mostNamed {
		named = append(named, fmt.Sprintf("%d more", count-mostNamed))
	}
	if res.Note != "" {
		res.Note += "; "
	}
	res.Note += fmt.Sprintf("%s, so the solve took as absent %s", hugeRule, strings.Join(named, ", "))
	return res
}
