//go:build unix

package process

import (
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
)

// gauge reads the memory of one process.
type gauge struct{ pid int }

func openGauge(pid int) gauge { return gauge{pid} }

func (gauge) close() {}

// resident is in bytes, and 0 once the process has gone.
func (g gauge) resident() int64 {
	var size, pages, kilobytes int64
	if runtime.GOOS == "linux" {
		text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/statm", g.pid))
		_, _ = fmt.Sscan(string(text), &size, &pages)
		return pages * int64(os.Getpagesize())
	}
	text, _ := exec.Command("ps", "-o", "rss=", "-p", strconv.Itoa(g.pid)).Output()
	_, _ = fmt.Sscan(string(text), &kilobytes)
	return kilobytes << 10
}

func (gauge) peak(state *os.ProcessState) int64 {
	usage, ok := state.SysUsage().(*syscall.Rusage)
	if !ok {
		return 0
	}
	unit := 1024.0
	if runtime.GOOS == "darwin" {
		unit = 1
	}
	return int64(float64(usage.Maxrss) * unit)
}

func endOf(state *os.ProcessState) End {
	status, ok := state.Sys().(syscall.WaitStatus)
	if !ok || !status.Signaled() {
		return Exited
	}
	switch status.Signal() {
	case syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP:
		return Stopped
	default:
		return Crashed
	}
}
