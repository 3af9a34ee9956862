package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	// heapGrowth lets the heap grow this many percent between collections, which are then rare.
	heapGrowth = 800
	// heapLimit makes collections frequent again as the process nears this size.
	heapLimit = 400 << 20
)

// tuneCollector trades memory for time, unless the user has set the collector up.
func tuneCollector() {
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	debug.SetGCPercent(heapGrowth)
	debug.SetMemoryLimit(heapLimit)
	afterEachCollection(followLiveHeap)
}

// followLiveHeap raises the limit for a problem that needs more, where the
// collector would otherwise run without pause and still not meet it.
func followLiveHeap() {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetMemoryLimit(max(heapLimit, int64(live[0].Value.Uint64())*3/2))
}

func afterEachCollection(do func()) {
	runtime.AddCleanup(new(*byte), func(struct{}) {
		do()
		afterEachCollection(do)
	}, struct{}{})
}

// limitProcessors keeps the whole process, its collector included, to the threads
// that a solve may use. It returns the function that lifts the limit.
func limitProcessors(threads int) (lift func()) {
	before := runtime.GOMAXPROCS(min(max(threads, 1), runtime.GOMAXPROCS(0)))
	return func() { runtime.GOMAXPROCS(before) }
}
