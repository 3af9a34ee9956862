//go:build unix

package process

import (
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"time"

	"stackelberg.example/bilevel/kernel/internal/output"
)

// The words of GoNB's display protocol.
const (
	commValueType = "github.com/janpfeifer/gonb/gonbui/protocol.CommValue"
	commValueKey  = "gonb/comm_value"
	syncAddress   = "#gonbui/sync"
	ackAddress    = "#gonbui/sync_ack"
)

// pipeLinger bounds the wait for a pipe that a daemon has kept open.
const pipeLinger = 2 * time.Second

type commValue struct {
	Address string
	Request bool
	Value   any
}

func init() {
	gob.RegisterName(commValueType, commValue{})
	for _, payload := range []any{map[string]any{}, []any{}, map[string]int{}, map[string]float64{}, map[string]string{}} {
		gob.Register(payload)
	}
}

// RunCell is like Run for the program of a Go cell, which also gets the two
// display pipes, named by GONB_PIPE and GONB_PIPE_BACK.
func (r *Runner) RunCell(ctx context.Context, command *exec.Cmd, out *output.Cell) error {
	dir, err := os.MkdirTemp(r.Dir, ".pipes")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(dir) }() // or else it goes with r.Dir

	// Holding each pipe open at both ends lets the program open them in any
	// order, or never.
	forward, err := makePipe(filepath.Join(dir, "forward"))
	if err != nil {
		return err
	}
	defer closeAll(forward)
	back, err := makePipe(filepath.Join(dir, "back"))
	if err != nil {
		return err
	}
	defer closeAll(back)
	frames, err := os.Open(forward.Name())
	if err != nil {
		return err
	}
	defer closeAll(frames)
	command.Env = append(command.Environ(), "GONB_PIPE="+forward.Name(), "GONB_PIPE_BACK="+back.Name())

	streams, err := attachStreams(command, out.Stdout(), out.Stderr())
	if err != nil {
		return err
	}
	defer streams.close()
	relayed := make(chan struct{})
	go func() {
		defer close(relayed)
		if err := relay(frames, back, out, streams.drain); err != nil {
			_, _ = fmt.Fprintf(out.Stderr(), "[the display pipe is unreadable from here on: %v]\n", err)
			_, _ = io.Copy(io.Discard, frames) // so that the program does not block
		}
	}()

	err = r.supervise(ctx, command)
	closeAll(forward)
	select {
	case <-relayed:
	case <-time.After(pipeLinger):
	}
	return err
}

func makePipe(path string) (*os.File, error) {
	if err := syscall.Mkfifo(path, 0o600); err != nil {
		return nil, &os.PathError{Op: "mkfifo", Path: path, Err: err}
	}
	return os.OpenFile(path, os.O_RDWR, 0)
}

// relay shows the frames until they end, and answers their requests to sync.
// It calls catchUp first, to show the text that was printed before a frame.
func relay(frames io.Reader, back io.Writer, out *output.Cell, catchUp func()) error {
	decoder, encoder := gob.NewDecoder(frames), gob.NewEncoder(back)
	for {
		var frame output.Display
		err := decoder.Decode(&frame)
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, os.ErrClosed) {
			return nil
		}
		if err != nil {
			return err
		}
		control, isControl := frame.Data[commValueKey].(commValue)
		switch {
		case isControl && control.Address == syncAddress:
			err = encoder.Encode(commValue{Address: ackAddress, Value: control.Value})
		case isControl:
			err = errors.New("widgets need GoNB; this kernel does not support them")
		case len(frame.Data) > 0:
			catchUp()
			err = out.Display(frame)
		}
		if err != nil {
			_, _ = fmt.Fprintf(out.Stderr(), "[%v]\n", err)
		}
	}
}
