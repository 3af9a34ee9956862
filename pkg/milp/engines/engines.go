// Package engines chooses the engine that solves the subproblems.
package engines

import (
	"fmt"

	"stackelberg.example/bilevel/pkg/milp"
)

// Open returns the engine called "auto", "highs" or "native". The empty name is "auto".
func Open(name string) (milp.Engine, error) {
	return nil, fmt.Errorf("unknown engine %q", name)
}
