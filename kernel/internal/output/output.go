package output

import (
	"encoding/json"
	"fmt"
	"io"
	"sync"
	"time"
	"unicode/utf8"
)

// Limits on one cell.
const (
	maxText         = 1 << 20
	maxDisplays     = 2000
	maxDisplayBytes = 64 << 20
	// tailLength is how much of the end of a stream survives the limit: the
	// end is where the result or the stack trace is.
	tailLength = 8 << 10
	batchTime  = 50 * time.Millisecond
)

// Publisher broadcasts a Jupyter message.
type Publisher func(kind string, content map[string]any)

// Display is one rich output, in the shape in which GoNB's pipe carries it.
type Display struct {
	// Data maps MIME types to payloads.
	Data     map[string]any
	Metadata map[string]any
	// DisplayID, if not empty, lets later displays replace this one.
	DisplayID string
}

// event is text for a stream, or else a display message.
type event struct {
	stream  *stream
	text    []byte
	kind    string
	content map[string]any
}

// Cell collects the output of one cell. It is safe for concurrent use.
type Cell struct {
	mu      sync.Mutex
	publish Publisher
	shown   map[string]bool
	capture io.Writer
	timer   *time.Timer
	closed  bool

	queue   []*event
	queued  map[string]*event // the displays in queue, by id
	streams [2]stream

	textBytes, displays, displayBytes, droppedDisplays int
}

// New starts the output of a cell. shown holds the display ids that the
// notebook already has, and gains this cell's.
func New(publish Publisher, shown map[string]bool) *Cell {
	c := &Cell{publish: publish, shown: shown, queued: map[string]*event{}}
	c.streams = [2]stream{{cell: c, name: "stdout"}, {cell: c, name: "stderr"}}
	return c
}

// Stdout returns the cell's standard output.
func (c *Cell) Stdout() io.Writer { return &c.streams[0] }

// Stderr returns the cell's standard error.
func (c *Cell) Stderr() io.Writer { return &c.streams[1] }

// Capture copies all further text to w, whatever the limit.
func (c *Cell) Capture(w io.Writer) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.capture = w
}

// Display shows a rich output, or updates the one with the same id. Of the
// updates within one batch only the last is sent.
func (c *Cell) Display(d Display) error {
	if d.Metadata == nil {
		d.Metadata = map[string]any{}
	}
	data, dataErr := json.Marshal(d.Data)
	metadata, metadataErr := json.Marshal(d.Metadata)
	for _, err := range []error{dataErr, metadataErr} {
		if err != nil {
			return fmt.Errorf("a display cannot be shown: %w", err)
		}
	}
	transient := map[string]string{}
	if d.DisplayID != "" {
		transient["display_id"] = d.DisplayID
	}
	content := map[string]any{"data": json.RawMessage(data), "metadata": json.RawMessage(metadata), "transient": transient}

	c.mu.Lock()
	defer c.mu.Unlock()
	next := &event{kind: "display_data", content: content}
	switch {
	case c.closed:
		return nil
	case c.queued[d.DisplayID] != nil:
		c.queued[d.DisplayID].content = content
		return nil
	case c.shown[d.DisplayID]:
		next.kind = "update_display_data"
	case c.displays == maxDisplays || c.displayBytes+len(data) > maxDisplayBytes:
		c.droppedDisplays++
		return nil
	default:
		c.displays++
		c.displayBytes += len(data)
	}
	if d.DisplayID != "" {
		c.shown[d.DisplayID], c.queued[d.DisplayID] = true, next
	}
	c.enqueue(next)
	return nil
}

// Close publishes what is left, and says what the limits held back.
func (c *Cell) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	stderr := &c.streams[1]
	for i := range c.streams {
		s := &c.streams[i]
		tail := s.tail[max(0, len(s.tail)-tailLength):]
		if omitted := s.overflow - len(tail); omitted > 0 {
			c.print(stderr, fmt.Appendf(nil, "\n[%d bytes of %s left out; it ends with:]\n", omitted, s.name))
			for len(tail) > 0 && !utf8.RuneStart(tail[0]) {
				tail = tail[1:]
			}
		}
		c.print(s, append(tail, s.partial...))
	}
	if c.droppedDisplays > 0 {
		c.print(stderr, fmt.Appendf(nil, "[%d displays left out: a cell shows at most %d, of %d MiB in all]\n",
			c.droppedDisplays, maxDisplays, maxDisplayBytes>>20))
	}
	c.flush()
	c.closed = true
}

func (c *Cell) print(s *stream, text []byte) {
	if len(text) == 0 {
		return
	}
	if len(c.queue) == 0 || c.queue[len(c.queue)-1].stream != s {
		c.enqueue(&event{stream: s})
	}
	last := c.queue[len(c.queue)-1]
	last.text = append(last.text, text...)
}

func (c *Cell) enqueue(e *event) {
	if len(c.queue) == 0 {
		c.timer = time.AfterFunc(batchTime, func() {
			c.mu.Lock()
			defer c.mu.Unlock()
			c.flush()
		})
	}
	c.queue = append(c.queue, e)
}

func (c *Cell) flush() {
	if len(c.queue) == 0 {
		return
	}
	c.timer.Stop()
	for _, e := range c.queue {
		if e.stream != nil {
			c.publish("stream", map[string]any{"name": e.stream.name, "text": string(e.text)})
		} else {
			c.publish(e.kind, e.content)
		}
	}
	c.queue = nil
	clear(c.queued)
}
