package wire

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"net"
	"os"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/go-zeromq/zmq4"
)

const (
	// queueLength holds a whole notebook that is sent at once.
	queueLength = 1024
	// subscriberWait is how long the first broadcast waits for a listener.
	// ZeroMQ drops what is published before one has joined.
	subscriberWait = 500 * time.Millisecond
	// lingerTime lets the last broadcasts leave: closing does not flush them.
	lingerTime = 50 * time.Millisecond
)

type connectionFile struct {
	Transport string `json:"transport"`
	IP        string `json:"ip"`
	Scheme    string `json:"signature_scheme"`
	Key       string `json:"key"`
	Shell     int    `json:"shell_port"`
	Control   int    `json:"control_port"`
	Stdin     int    `json:"stdin_port"`
	IOPub     int    `json:"iopub_port"`
	Heartbeat int    `json:"hb_port"`
}

func readConnectionFile(path string) (connectionFile, error) {
	var file connectionFile
	text, err := os.ReadFile(path)
	if err != nil {
		return file, err
	}
	if err := json.Unmarshal(text, &file); err != nil {
		return file, fmt.Errorf("%s: %w", path, err)
	}
	switch {
	case file.Transport != "tcp" && file.Transport != "ipc":
		return file, fmt.Errorf("%s: transport is %q, not tcp or ipc", path, file.Transport)
	case file.IP == "":
		return file, fmt.Errorf("%s: ip is missing", path)
	case file.Key != "" && file.Scheme != "hmac-sha256":
		return file, fmt.Errorf("%s: signature_scheme is %q, not hmac-sha256", path, file.Scheme)
	}
	return file, nil
}

func (f connectionFile) endpoint(port int) string {
	if f.Transport == "ipc" {
		return fmt.Sprintf("ipc://%s-%d", f.IP, port)
	}
	return "tcp://" + net.JoinHostPort(f.IP, strconv.Itoa(port))
}

// Connection is the kernel's end of Jupyter's sockets. It answers heartbeats
// by itself, and logs and drops messages that are not rightly signed.
type Connection struct {
	// Shell and Control deliver the requests of those two channels.
	Shell, Control chan *Request

	codec      *codec
	log        *log.Logger
	iopub      zmq4.Socket
	sockets    []zmq4.Socket
	stop       context.CancelFunc
	subscribed sync.Once
}

// Listen binds the sockets that a Jupyter connection file describes.
func Listen(path string, logger *log.Logger) (*Connection, error) {
	file, err := readConnectionFile(path)
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	c := &Connection{
		Shell:   make(chan *Request, queueLength),
		Control: make(chan *Request, queueLength),
		codec:   newCodec(file.Key),
		log:     logger,
		iopub:   zmq4.NewPub(ctx),
		stop:    stop,
	}
	shell, control, stdin, heartbeat := zmq4.NewRouter(ctx), zmq4.NewRouter(ctx), zmq4.NewRouter(ctx), zmq4.NewRouter(ctx)
	c.sockets = []zmq4.Socket{c.iopub, shell, control, stdin, heartbeat}
	for i, port := range []int{file.IOPub, file.Shell, file.Control, file.Stdin, file.Heartbeat} {
		if err := c.sockets[i].Listen(file.endpoint(port)); err != nil {
			c.Close()
			return nil, err
		}
	}
	go receive(ctx, shell, func(frames [][]byte) { c.deliver(ctx, shell, frames, c.Shell) })
	go receive(ctx, control, func(frames [][]byte) { c.deliver(ctx, control, frames, c.Control) })
	go receive(ctx, heartbeat, func(frames [][]byte) { c.send(heartbeat, frames) })
	return c, nil
}

// Close sends what is still queued and closes the sockets.
func (c *Connection) Close() {
	time.Sleep(lingerTime)
	c.stop()
	for _, socket := range c.sockets {
		_ = socket.Close() // fails only for peers that have already left
	}
}

func receive(ctx context.Context, socket zmq4.Socket, handle func(frames [][]byte)) {
	for ctx.Err() == nil {
		if received, err := socket.Recv(); err == nil {
			handle(received.Frames)
		}
	}
}

func (c *Connection) deliver(ctx context.Context, from zmq4.Socket, frames [][]byte, to chan<- *Request) {
	decoded, err := c.codec.decode(frames)
	if err != nil {
		c.log.Printf("rejected a message: %v", err)
		return
	}
	select {
	case to <- &Request{message: decoded, connection: c, socket: from}:
	case <-ctx.Done():
	}
}

func (c *Connection) send(socket zmq4.Socket, frames [][]byte) {
	if err := socket.SendMulti(zmq4.NewMsgFrom(frames...)); err != nil {
		c.log.Printf("could not send a message: %v", err)
	}
}

func (c *Connection) awaitSubscriber() {
	topics, ok := c.iopub.(zmq4.Topics)
	deadline := time.Now().Add(subscriberWait)
	for ok && len(topics.Topics()) == 0 && time.Now().Before(deadline) {
		time.Sleep(5 * time.Millisecond)
	}
}

// Request is a message from a front end.
type Request struct {
	message
	connection *Connection
	socket     zmq4.Socket
}

// Kind returns the message's type, such as "execute_request".
func (r *Request) Kind() string { return r.kind }

// Decode reads the request's content into a struct.
func (r *Request) Decode(into any) error { return json.Unmarshal(r.content, into) }

// Reply answers the request on the socket it came from.
func (r *Request) Reply(content Content) {
	r.respond(r.socket, r.route, strings.TrimSuffix(r.kind, "_request")+"_reply", content)
}

// Publish broadcasts a message that results from the request.
func (r *Request) Publish(kind string, content Content) {
	r.connection.subscribed.Do(r.connection.awaitSubscriber)
	r.respond(r.connection.iopub, [][]byte{[]byte(kind)}, kind, content)
}

func (r *Request) respond(socket zmq4.Socket, route [][]byte, kind string, content Content) {
	frames, err := r.connection.codec.encode(route, r.header, kind, content)
	if err != nil {
		r.connection.log.Printf("could not encode a %s: %v", kind, err)
		return
	}
	r.connection.send(socket, frames)
}
