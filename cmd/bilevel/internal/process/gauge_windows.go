package process

import (
	"os"
	"unsafe"

	"golang.org/x/sys/windows"
)

var getProcessMemoryInfo = windows.NewLazySystemDLL("kernel32.dll").NewProc("K32GetProcessMemoryInfo")

// memoryCounters is PROCESS_MEMORY_COUNTERS.
type memoryCounters struct {
	size, _                    uint32
	peakWorkingSet, workingSet uintptr
	_                          [6]uintptr
}

// gauge reads the memory of one process. Its handle keeps the counters readable after the process ends.
type gauge struct{ handle windows.Handle }

func openGauge(pid int) gauge {
	handle, _ := windows.OpenProcess(windows.PROCESS_QUERY_LIMITED_INFORMATION, false, uint32(pid)) // without one, all reads give 0
	return gauge{handle}
}

func (g gauge) close() { _ = windows.CloseHandle(g.handle) }

func (g gauge) read() (c memoryCounters) {
	c.size = uint32(unsafe.Sizeof(c))
	_, _, _ = getProcessMemoryInfo.Call(uintptr(g.handle), uintptr(unsafe.Pointer(&c)), uintptr(c.size))
	return c
}

func (g gauge) resident() int64 { return int64(g.read().workingSet) }

func (g gauge) peak(*os.ProcessState) int64 { return int64(g.read().peakWorkingSet) }

func endOf(state *os.ProcessState) End {
	if windows.NTStatus(state.ExitCode()) == windows.STATUS_CONTROL_C_EXIT {
		return Stopped
	}
	return Exited
}
