//go:build unix

package display

import (
	"encoding/gob"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"stackelberg.example/bilevel/pkg/solve"
)

// fakeKernel reads frames as GoNB does, from two FIFOs of its own.
type fakeKernel struct {
	mu     sync.Mutex
	frames []frame
}

func (k *fakeKernel) published() []frame {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.frames
}

func fifo(t *testing.T) (string, *os.File) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "fifo")
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return path, file
}

func startKernel(t *testing.T, answers bool, patience time.Duration) (*fakeKernel, *pipe) {
	t.Helper()
	path, in := fifo(t)
	backPath, back := fifo(t)
	k := &fakeKernel{}
	go func() {
		for decoder, encoder := gob.NewDecoder(in), gob.NewEncoder(back); ; {
			var f frame
			if decoder.Decode(&f) != nil {
				return
			}
			message, control := f.Data[commType].(commValue)
			if !control {
				time.Sleep(time.Millisecond) // a sender that did not wait would be ahead
				k.mu.Lock()
				k.frames = append(k.frames, f)
				k.mu.Unlock()
			} else if answers && message.Address == "#gonbui/sync" {
				_ = encoder.Encode(commValue{Address: "#other", Value: message.Value})
				_ = encoder.Encode(commValue{Address: "#gonbui/sync_ack", Value: message.Value})
			}
		}
	}()
	return k, connect(path, backPath, patience)
}

func TestEachFrameIsPublishedBeforeSendReturns(t *testing.T) {
	k, p := startKernel(t, true, time.Minute)
	picture := Picture{PNG: make([]byte, 200_000), Alt: "a\nplot", Width: 300}
	for n := 1; n <= 20; n++ {
		if !p.send(picture.frame()) || len(k.published()) != n {
			t.Fatalf("after %d sends the kernel has %d frames", n, len(k.published()))
		}
	}
	got := k.published()[0]
	about := got.Metadata["image/png"].(map[string]any)
	if len(got.Data["image/png"].([]byte)) != 200_000 || about["alt"] != "a plot" || about["width"] != 300 {
		t.Errorf("the picture arrived with %v", about)
	}
}

func TestASilentKernelIsWaitedForOnce(t *testing.T) {
	_, p := startKernel(t, false, 300*time.Millisecond)
	if !p.send(Picture{}.frame()) || p.acks != nil || !p.send(Picture{}.frame()) || p.syncs != 1 {
		t.Errorf("%d syncs were sent to a kernel that does not answer", p.syncs)
	}
}

func TestAMissingPipeMeansNoNotebook(t *testing.T) {
	if connect(filepath.Join(t.TempDir(), "gone"), "", time.Minute).send(Picture{}.frame()) {
		t.Error("a frame went to a pipe that does not exist")
	}
}

func TestProgressIsUpdatedInPlace(t *testing.T) {
	k, p := startKernel(t, true, time.Minute)
	bar, other := newProgress(p, "<b>"), newProgress(p, "other")
	bar.Solve(solve.Event{Incumbent: 30, Bound: 40, Nodes: 7})
	if got := k.published()[2].Data[htmlType].(string); !strings.Contains(got, `value="75"`) || !strings.Contains(got, "7 nodes, best 30, bound 40, gap 25.00%") {
		t.Errorf("the search is shown as %s", got)
	}
	var workers sync.WaitGroup
	for range 4 {
		workers.Go(func() {
			for done := range 1000 {
				bar.Count(done, 1000)
			}
		})
	}
	workers.Wait()
	bar.Done("finished")
	frames := k.published()
	last := frames[len(frames)-1]
	if len(frames) > 1000 || last.DisplayID != frames[0].DisplayID || bar.id == other.id {
		t.Errorf("%d frames, the first for %q and the last for %q", len(frames), frames[0].DisplayID, last.DisplayID)
	}
	if got := last.Data[htmlType].(string); !strings.Contains(got, "<b>&lt;b&gt;</b> finished") {
		t.Errorf("the last state is %s", got)
	}
}
