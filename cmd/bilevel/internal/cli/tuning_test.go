package cli

import (
	"math"
	"runtime"
	"runtime/debug"
	"testing"
)

func TestMemoryLimitLeavesRoomForALargeProblem(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(math.MaxInt64))
	large := make([]byte, 2*heapLimit) // never touched, so it takes no memory
	runtime.GC()
	followLiveHeap()
	if limit := debug.SetMemoryLimit(-1); limit <= int64(len(large)) {
		t.Errorf("the limit is %d with %d bytes in use", limit, len(large))
	}
	runtime.KeepAlive(large)
	runtime.GC()
	followLiveHeap()
	if limit := debug.SetMemoryLimit(-1); limit != heapLimit {
		t.Errorf("the limit stays at %d", limit)
	}
}
