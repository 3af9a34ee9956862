package budget

import (
	"context"
	"math"

	"stackelberg.example/bilevel/pkg/internal/structure"
)

var Interchangeable = interchangeable

// Survivors lists the single items and pairs which a survey at the empty decision says do at most some more damage.
// The follower must be linear, and each item rest at 0.
func Survivors(ctx context.Context, s *structure.Structure, more float64) (decisions [][]int, err error) {
	t := newTableau(newProgram(s.Form, s.Decisions, make([]float64, len(s.Form.Cost))))
	if err := t.prepare(ctx); err != nil || !t.repair(math.Inf(-1), math.Inf(1)) {
		return nil, err
	}
	surveyor := surveyor{tableau: t}
	detours := surveyor.survey((&game{Decisions: s.Decisions}).allItems(), t.value[0]+more/t.damageUnit)
	for a := range detours {
		if detours[a].strain <= 1 {
			decisions = append(decisions, []int{a})
		}
		for b := range a {
			if surveyor.survives(&detours[a], &detours[b]) {
				decisions = append(decisions, []int{a, b})
			}
		}
	}
	return decisions, nil
}
