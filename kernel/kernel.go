//go:build unix

package kernel

import (
	"context"
	"log"
	"os"
	"os/signal"
	"runtime"
	"sync"

	"stackelberg.example/bilevel/kernel/internal/session"
	"stackelberg.example/bilevel/kernel/internal/wire"
)

type kernel struct {
	connection *wire.Connection
	log        *log.Logger
	shutDown   context.CancelFunc

	// These belong to the goroutine that serves the shell channel.
	session        *session.Session
	executionCount int
	shownDisplays  map[string]bool
	// doomed counts the waiting requests that were sent before a cell failed.
	doomed int

	mu            sync.Mutex
	cancelRequest context.CancelFunc
}

// Serve runs the kernel on the sockets that a Jupyter connection file names,
// until a front end shuts it down or ctx is done. Rejected messages go to
// logger. Serve takes over the process: its working directory, its environment
// and its interrupt signal.
func Serve(ctx context.Context, connectionFile string, logger *log.Logger) error {
	ctx, shutDown := context.WithCancel(ctx)
	defer shutDown()
	interrupts := make(chan os.Signal, 1)
	signal.Notify(interrupts, os.Interrupt)
	defer signal.Stop(interrupts)

	connection, err := wire.Listen(connectionFile, logger)
	if err != nil {
		return err
	}
	defer connection.Close()
	cells, err := session.New(ctx)
	if err != nil {
		return err
	}
	k := &kernel{connection: connection, log: logger, shutDown: shutDown, session: cells, shownDisplays: map[string]bool{}}

	// Control has a goroutine of its own, or an interrupt would wait behind its cell.
	var control sync.WaitGroup
	control.Go(func() { k.serveControl(ctx, interrupts) })
	k.serveShell(ctx)
	control.Wait()
	return cells.Close()
}

func (k *kernel) serveControl(ctx context.Context, interrupts <-chan os.Signal) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-interrupts:
			k.interrupt()
		case request := <-k.connection.Control:
			k.answer(request, func() wire.Content { return k.controlReply(request) })
		}
	}
}

func (k *kernel) serveShell(ctx context.Context) {
	for ctx.Err() == nil {
		select {
		case <-ctx.Done():
		case request := <-k.connection.Shell:
			interruptible, cancel := context.WithCancel(ctx)
			k.mu.Lock()
			k.cancelRequest = cancel
			k.mu.Unlock()
			k.answer(request, func() wire.Content { return k.shellReply(interruptible, request) })
			cancel()
		}
	}
}

func (k *kernel) interrupt() {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.cancelRequest != nil {
		k.cancelRequest()
	}
}

// answer sends the reply, if there is one, between the two status messages
// that front ends wait for.
func (k *kernel) answer(request *wire.Request, reply func() wire.Content) {
	request.Publish("status", wire.Content{"execution_state": "busy"})
	if content := reply(); content != nil {
		request.Reply(content)
	}
	request.Publish("status", wire.Content{"execution_state": "idle"})
}

// controlReply answers the requests that need no session, on either channel.
func (k *kernel) controlReply(request *wire.Request) wire.Content {
	switch request.Kind() {
	case "kernel_info_request":
		return kernelInfo()
	case "interrupt_request":
		k.interrupt()
		return wire.Content{"status": "ok"}
	case "shutdown_request":
		var content struct{ Restart bool }
		if err := request.Decode(&content); err != nil {
			return errorContent(err)
		}
		k.shutDown()
		return wire.Content{"status": "ok", "restart": content.Restart}
	case "comm_info_request":
		return wire.Content{"status": "ok", "comms": wire.Content{}}
	case "history_request":
		return wire.Content{"status": "ok", "history": []any{}}
	}
	k.log.Printf("ignored a message of type %q", request.Kind())
	return nil
}

func kernelInfo() wire.Content {
	return wire.Content{
		"status":                 "ok",
		"protocol_version":       wire.ProtocolVersion,
		"implementation":         "bilevel-kernel",
		"implementation_version": "1",
		"banner":                 "Go, in GoNB's cell dialect. %help lists the special commands.",
		"help_links":             []any{},
		"language_info": wire.Content{
			"name":           "go",
			"version":        runtime.Version(),
			"mimetype":       "text/x-go",
			"file_extension": ".go",
		},
	}
}
