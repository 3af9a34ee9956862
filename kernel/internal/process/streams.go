//go:build unix

package process

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"sync"
	"syscall"
)

const (
	readSize = 64 << 10
	// drainReads empties the largest pipe, yet ends if the program writes on.
	drainReads = 16
)

// stream copies a pipe to a writer. Unlike io.Copy it can be made to catch up,
// which keeps printed text in order with displays.
type stream struct {
	reader, writer *os.File
	raw            syscall.RawConn

	mu     sync.Mutex
	to     io.Writer
	buffer []byte
}

type streams []*stream

func attachStreams(command *exec.Cmd, stdout, stderr io.Writer) (streams, error) {
	var all streams
	for _, to := range []io.Writer{stdout, stderr} {
		s, err := newStream(to)
		if err != nil {
			all.close()
			return nil, err
		}
		all = append(all, s)
	}
	command.Stdout, command.Stderr = all[0].writer, all[1].writer
	return all, nil
}

func newStream(to io.Writer) (*stream, error) {
	reader, writer, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	raw, err := reader.SyscallConn()
	if err != nil {
		return nil, errors.Join(err, reader.Close(), writer.Close())
	}
	s := &stream{reader: reader, writer: writer, raw: raw, to: to, buffer: make([]byte, readSize)}
	go func() {
		// Read waits for data whenever copyOnce finds none, and fails once the pipe is closed.
		for raw.Read(s.copyOnce) == nil {
			continue
		}
	}()
	return s, nil
}

// copyOnce reads without waiting, and reports whether there may be more.
func (s *stream) copyOnce(descriptor uintptr) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	n, err := syscall.Read(int(descriptor), s.buffer)
	if n > 0 {
		_, _ = s.to.Write(s.buffer[:n]) // the writers are in memory
	}
	return n > 0 || errors.Is(err, syscall.EINTR)
}

// drain copies everything that has been written so far.
func (all streams) drain() {
	for _, s := range all {
		_ = s.raw.Control(func(descriptor uintptr) { // fails once closed, with nothing left to copy
			for i := 0; i < drainReads && s.copyOnce(descriptor); i++ {
				continue
			}
		})
	}
}

// close does not wait for the end of file, which a daemon could put off for ever.
func (all streams) close() {
	all.drain()
	for _, s := range all {
		closeAll(s.reader, s.writer)
	}
}

// closeAll closes pipes, which hold no data that closing could lose.
func closeAll(pipes ...*os.File) {
	for _, pipe := range pipes {
		_ = pipe.Close()
	}
}
