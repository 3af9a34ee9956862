package branchcut

import "testing"

// HandOverAtOnce makes the tree give way to the value-function master after its root, for the length of a test.
func HandOverAtOnce(t *testing.T) {
	work, share := handOverWork, handOverShare
	handOverWork, handOverShare = 0, inf
	t.Cleanup(func() { handOverWork, handOverShare = work, share })
}
