package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const asCommand = "BILEVEL_TEST_AS_COMMAND"

// TestMain lets the test binary stand in for the command, for tests that need a process.
func TestMain(m *testing.M) {
	if os.Getenv(asCommand) == "1" {
		os.Exit(Main(os.Args))
	}
	// Under the race detector, each child would otherwise sleep for a second before it exits.
	_ = os.Setenv("GORACE", "atexit_sleep_ms=0 "+os.Getenv("GORACE"))
	os.Exit(m.Run())
}

// transcript is what one command line did.
type transcript struct {
	t        *testing.T
	args     []string
	status   int
	out, err string
}

func invoke(t *testing.T, args ...string) transcript {
	t.Helper()
	var out, err bytes.Buffer
	status := run(t.Context(), &console{out: &out, err: &err}, args)
	return transcript{t, args, status, out.String(), err.String()}
}

// prints requires success, and each part on standard output, where any run of white space counts as one space.
func (r transcript) prints(parts ...string) transcript {
	r.t.Helper()
	if r.status != exitOK {
		r.t.Fatalf("%q: exit status %d: %s", r.args, r.status, r.err)
	}
	for _, part := range parts {
		if !strings.Contains(strings.Join(strings.Fields(r.out), " "), part) {
			r.t.Errorf("%q: %q is missing from:\n%s", r.args, part, r.out)
		}
	}
	return r
}

// refuses requires the exit status of bad input, nothing on standard output, and each part on standard error.
func (r transcript) refuses(parts ...string) {
	r.t.Helper()
	if r.status != exitBadInput || r.out != "" {
		r.t.Errorf("%q: exit status %d with the output %q, want 2 and none", r.args, r.status, r.out)
	}
	for _, part := range parts {
		if !strings.Contains(r.err, part) {
			r.t.Errorf("%q: %q is missing from:\n%s", r.args, part, r.err)
		}
	}
}

// object requires success, and one JSON object and nothing else on standard output.
func (r transcript) object() map[string]any {
	r.t.Helper()
	var object map[string]any
	if err := json.Unmarshal([]byte(r.prints().out), &object); err != nil {
		r.t.Fatalf("%q: %v in:\n%s", r.args, err, r.out)
	}
	return object
}

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// Small problems that several tests use.
const (
	// tiedReplies has a follower to whom all values of y are the same.
	tiedReplies = `leader
  minimize -x - y
  binary x
follower
  minimize 0 y
  subject to
    room: y <= 3 x
  integer y
end
`
	// rejectedReplies is infeasible: the follower always plays y = 0.
	rejectedReplies = `leader
  minimize x
  subject to
    wish: y >= 1
  binary x
follower
  minimize y
  subject to
    y <= 1 + x
  integer y
end
`
)
