package process

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

// keptOutput bounds the memory that a talkative program can cost: so much of each stream's end is kept.
const keptOutput = 4 << 20

// pollInterval is how often memory is compared with its limit.
const pollInterval = 50 * time.Millisecond

// Command is a program to run.
type Command struct {
	Path string
	Args []string
	// Dir is the working directory, and Env is added to this process's environment.
	Dir string
	Env []string
	// WallLimit and MemoryLimit, in resident bytes, end the program. Zero means none.
	WallLimit   time.Duration
	MemoryLimit int64
}

// End says how a program ended.
type End int

// The ends of a program.
const (
	// Exited is an end of the program's own, with any exit code.
	Exited End = iota
	// Crashed is an end by a signal from elsewhere.
	Crashed
	// Stopped is an end by a request from elsewhere, such as Ctrl-C.
	Stopped
	OverTime
	OverMemory
)

// Outcome is what a program printed and used.
type Outcome struct {
	End End
	// Code is the exit code, and State says the same in words, or names the signal.
	Code           int
	State          string
	Stdout, Stderr []byte
	// CPU is user plus system time.
	Wall, CPU time.Duration
	// Peak is the most resident bytes. Linux never reports less than the parent's: see [OwnPeak].
	Peak int64
}

// Run waits for the program. Its standard input stays open and silent while this process lives, so a
// program can learn that it is an orphan. An error means that it did not start or that the context ended.
func (c Command) Run(ctx context.Context) (Outcome, error) {
	var stdout, stderr tail
	cmd := exec.CommandContext(ctx, c.Path, c.Args...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = c.Dir, &stdout, &stderr
	cmd.Env = append(cmd.Environ(), c.Env...)
	cmd.WaitDelay = time.Second // its children may hold the pipes open
	if _, err := cmd.StdinPipe(); err != nil {
		return Outcome{}, err
	}
	started := time.Now()
	if err := cmd.Start(); err != nil {
		return Outcome{}, err
	}
	gauge := openGauge(cmd.Process.Pid)
	defer gauge.close()
	end, err := c.watch(cmd, gauge)
	state := cmd.ProcessState
	if ctx.Err() != nil {
		return Outcome{}, context.Cause(ctx)
	} else if state == nil {
		return Outcome{}, fmt.Errorf("waiting for %s: %w", c.Path, err)
	}
	out := Outcome{End: end, Code: state.ExitCode(), State: state.String(), Stdout: stdout.bytes(), Stderr: stderr.bytes(),
		Wall: time.Since(started), CPU: state.UserTime() + state.SystemTime(), Peak: gauge.peak(state)}
	if end == Exited {
		out.End = endOf(state)
	}
	return out, nil
}

// watch waits for a started program, and kills it at a limit.
func (c Command) watch(cmd *exec.Cmd, gauge gauge) (End, error) {
	done := make(chan error, 1)
	go func() { done <- cmd.Wait() }()
	var deadline, poll <-chan time.Time
	if c.WallLimit > 0 {
		deadline = time.After(c.WallLimit)
	}
	if c.MemoryLimit > 0 {
		poll = time.Tick(pollInterval)
	}
	kill := func(p *os.Process, reason End) (End, error) {
		_ = p.Kill() // it may just have ended
		return reason, <-done
	}
	for {
		select {
		case err := <-done:
			return Exited, err
		case <-deadline:
			return kill(cmd.Process, OverTime)
		case <-poll:
			if gauge.resident() > c.MemoryLimit {
				return kill(cmd.Process, OverMemory)
			}
		}
	}
}

// OwnPeak is the most resident bytes that this process has had, apart from its parent's. It is 0 except on Linux.
func OwnPeak() int64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, figure, _ := strings.Cut(string(status), "VmHWM:")
	var kilobytes int64
	_, _ = fmt.Sscan(figure, &kilobytes)
	return kilobytes << 10
}

// tail keeps the end of what is written to it.
type tail struct{ data []byte }

func (t *tail) Write(p []byte) (int, error) {
	t.data = append(t.data, p...)
	if len(t.data) > 2*keptOutput {
		t.data = append(t.data[:0], t.bytes()...)
	}
	return len(p), nil
}

func (t *tail) bytes() []byte { return t.data[max(0, len(t.data)-keptOutput):] }
