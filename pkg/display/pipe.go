package display

import (
	"encoding/gob"
	"fmt"
	"os"
	"strings"
	"sync"
	"syscall"
	"time"
)

const (
	plainType    = "text/plain"
	markdownType = "text/markdown"
	htmlType     = "text/html"
	pngType      = "image/png"

	commType    = "gonb/comm_value"
	syncAddress = "#gonbui/sync"
	ackAddress  = "#gonbui/sync_ack"
	// commName is the name under which the kernel decodes a commValue. It is not an import.
	commName = "github.com/janpfeifer/gonb/gonbui/protocol.CommValue"

	ackPatience = 5 * time.Second
)

// frame is one display. The kernel matches its fields by name.
type frame struct {
	Data      map[string]any
	Metadata  map[string]any
	DisplayID string
}

type commValue struct {
	Address string
	Request bool
	Value   any
}

// pipe is a connection to a kernel. It is never closed: the kernel stops reading at the first end of file.
type pipe struct {
	mu       sync.Mutex
	encoder  *gob.Encoder // nil when no kernel listens
	acks     chan int     // nil when the kernel does not answer
	syncs    int
	patience time.Duration
}

var kernel = sync.OnceValue(func() *pipe {
	return connect(os.Getenv("GONB_PIPE"), os.Getenv("GONB_PIPE_BACK"), ackPatience)
})

func connect(path, backPath string, patience time.Duration) *pipe {
	p := &pipe{patience: patience}
	if path == "" {
		return p
	}
	out, err := openForWriting(path, patience)
	if err != nil {
		return p
	}
	p.encoder = gob.NewEncoder(out)
	gob.Register(map[string]any{})
	if backPath != "" && registerCommValue() {
		p.acks = make(chan int, 1)
		go readAcks(backPath, p.acks)
	}
	return p
}

// openForWriting waits for the kernel to open its end, but not for ever, as a plain open would.
func openForWriting(path string, patience time.Duration) (*os.File, error) {
	type opened struct {
		file *os.File
		err  error
	}
	done := make(chan opened, 1)
	go func() {
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		done <- opened{file, err}
	}()
	select {
	case o := <-done:
		return o.file, o.err
	case <-time.After(patience):
		return nil, syscall.ETIMEDOUT
	}
}

// registerCommValue fails if GoNB's own package holds the name already.
func registerCommValue() (ok bool) {
	defer func() { ok = recover() == nil }()
	gob.RegisterName(commName, commValue{})
	return true
}

func readAcks(path string, acks chan<- int) {
	defer close(acks)
	in, err := os.Open(path)
	if err != nil {
		return
	}
	defer func() { _ = in.Close() }()
	for decoder := gob.NewDecoder(in); ; {
		var message commValue
		if decoder.Decode(&message) != nil {
			return
		}
		if number, ok := message.Value.(int); ok && message.Address == ackAddress {
			acks <- number
		}
	}
}

// send reports whether the frame went to a kernel.
func (p *pipe) send(f frame) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.encoder == nil {
		return false
	}
	if p.encoder.Encode(f) != nil {
		p.encoder = nil
		return false
	}
	p.awaitPublication()
	return true
}

// awaitPublication is needed because the kernel drops what it has not read when the program ends.
func (p *pipe) awaitPublication() {
	if p.acks == nil {
		return
	}
	p.syncs++
	if p.encoder.Encode(frame{Data: map[string]any{commType: commValue{Address: syncAddress, Value: p.syncs}}}) != nil {
		p.encoder = nil
		return
	}
	for timeout := time.After(p.patience); ; {
		select {
		case number, open := <-p.acks:
			if number == p.syncs {
				return
			}
			if open {
				continue
			}
		case <-timeout:
		}
		p.acks = nil
		return
	}
}

// show displays content of one type, or its plain form outside a notebook.
func show(mime string, content any, plain string) {
	publish(frame{Data: map[string]any{plainType: plain, mime: content}})
}

func publish(f frame) {
	if !kernel().send(f) {
		plain, _ := f.Data[plainType].(string)
		fmt.Println(strings.TrimSuffix(plain, "\n"))
	}
}
