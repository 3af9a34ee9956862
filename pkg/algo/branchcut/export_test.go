package branchcut

import "testing"

// SeekPointsAtOnce treats every problem as hard, for the length of a test.
func SeekPointsAtOnce(t *testing.T) {
	work, size := hardWork, firstCore
	hardWork, firstCore = 0, 2
	t.Cleanup(func() { hardWork, firstCore = work, size })
}

// HandOverAtOnce makes the tree give way to the value-function master after its root, for the length of a test.
func HandOverAtOnce(t *testing.T) {
	work, share := handOverWork, handOverShare
	handOverWork, handOverShare = 0, inf
	t.Cleanup(func() { handOverWork, handOverShare = work, share })
}
