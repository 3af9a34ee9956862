package process

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"testing"
	"time"
)

const roleVariable = "PROCESS_TEST_ROLE"

func TestMain(m *testing.M) {
	switch os.Getenv(roleVariable) {
	case "":
		os.Exit(m.Run())
	case "fail":
		fmt.Print("out")
		fmt.Fprint(os.Stderr, "err")
		os.Exit(3)
	case "talk":
		_, _ = os.Stdout.Write(append(bytes.Repeat([]byte("x"), 3*keptOutput), "end"...))
	case "grow":
		held := bytes.Repeat([]byte{1}, 300<<20)
		time.Sleep(time.Minute)
		runtime.KeepAlive(held)
	case "hang":
		time.Sleep(time.Minute)
	case "crash":
		self, _ := os.FindProcess(os.Getpid())
		_ = self.Kill()
	}
}

func playing(role string) Command {
	return Command{Path: os.Args[0], Env: []string{roleVariable + "=" + role}}
}

func mustRun(t *testing.T, c Command) Outcome {
	t.Helper()
	out, err := c.Run(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestOutputAndExitCodeAreKept(t *testing.T) {
	out := mustRun(t, playing("fail"))
	if out.End != Exited || out.Code != 3 || string(out.Stdout) != "out" || string(out.Stderr) != "err" || out.Peak < 1<<20 {
		t.Errorf("%+v", out)
	}
}

func TestMemoryLimitEndsTheProgram(t *testing.T) {
	c := playing("grow")
	c.MemoryLimit = 200 << 20
	if out := mustRun(t, c); out.End != OverMemory || out.Peak < 190<<20 || out.Peak > 4<<30 || out.CPU <= 0 {
		t.Errorf("%+v", out)
	}
}

func TestWallLimitEndsTheProgram(t *testing.T) {
	c := playing("hang")
	c.WallLimit = 50 * time.Millisecond
	if out := mustRun(t, c); out.End != OverTime || out.Wall < c.WallLimit {
		t.Errorf("%+v", out)
	}
}

func TestASignalIsACrash(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows has no signals")
	}
	if out := mustRun(t, playing("crash")); out.End != Crashed {
		t.Errorf("%+v", out)
	}
}

func TestOnlyTheEndOfAFloodIsKept(t *testing.T) {
	if out := mustRun(t, playing("talk")); len(out.Stdout) != keptOutput || !bytes.HasSuffix(out.Stdout, []byte("xend")) {
		t.Errorf("kept %d bytes", len(out.Stdout))
	}
}

func TestAnEndedContextIsAnErrorAndNoOutcome(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
	defer cancel()
	if _, err := playing("hang").Run(ctx); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}
