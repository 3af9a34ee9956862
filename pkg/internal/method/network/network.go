package network

import (
	"slices"

	"stackelberg.example/bilevel/pkg/internal/reformulate"
	"stackelberg.example/bilevel/pkg/internal/structure"
	"stackelberg.example/bilevel/pkg/solve"
)

// The names of the methods.
const (
	CutName  = "max-flow"
	PathName = "shortest-path"
	DualName = "network-dual"
)

// IsCutGame reports whether the leader closes arcs against a maximum flow.
func IsCutGame(s *structure.Structure) bool { return newCutGame(s.Network) != nil }

// SolveCutGame needs [IsCutGame].
func SolveCutGame(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	run.Count(CutName, 1)
	return newCutGame(s.Network).search(run)
}

// IsPathGame reports whether the leader delays arcs against a shortest path.
func IsPathGame(s *structure.Structure) bool { return newPathGame(s.Network) != nil }

// SolvePathGame needs [IsPathGame].
func SolvePathGame(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	run.Count(PathName, 1)
	return newPathGame(s.Network).search(run)
}

// IsFlowGame reports whether the leader closes arcs against a cheapest flow that exists whatever is closed.
func IsFlowGame(s *structure.Structure) bool { return s.Network != nil && alwaysFeasible(s.Network) }

// SolveFlowGame needs [IsFlowGame].
func SolveFlowGame(run *reformulate.Run, s *structure.Structure) (solve.Verdict, error) {
	run.Count(DualName, 1)
	return searchDual(run, s.Network)
}

// IsBestAsStated reports whether a form is a cut game or a path game before presolve, with its method switched on. Both methods shrink
// the network themselves, and a substitution can move supplies and costs so that neither game is recognised.
func IsBestAsStated(f *solve.Form, without []string) bool {
	game := structure.FindNetworkGame(f)
	return !slices.Contains(without, CutName) && newCutGame(game) != nil || !slices.Contains(without, PathName) && newPathGame(game) != nil
}
