package gopls

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/textproto"
	"strconv"
)

type object = map[string]any

type incoming struct {
	ID     json.RawMessage
	Method string
	Result json.RawMessage
	Error  *struct{ Message string }
}

// rpc is JSON-RPC in the framing of the Language Server Protocol.
type rpc struct {
	to       io.Writer
	received chan incoming
	lastID   int
}

func newRPC(ctx context.Context, from io.Reader, to io.Writer) *rpc {
	r := &rpc{to: to, received: make(chan incoming)}
	go func() {
		defer close(r.received)
		reader := textproto.NewReader(bufio.NewReader(from))
		for {
			message, err := readMessage(reader)
			if err != nil {
				return
			}
			if message.ID == nil {
				continue // diagnostics and logs
			}
			select {
			case r.received <- message:
			case <-ctx.Done():
				return
			}
		}
	}()
	return r
}

func readMessage(reader *textproto.Reader) (incoming, error) {
	var message incoming
	header, err := reader.ReadMIMEHeader()
	if err != nil {
		return message, err
	}
	length, err := strconv.ParseInt(header.Get("Content-Length"), 10, 64)
	if err != nil {
		return message, err
	}
	body, err := io.ReadAll(io.LimitReader(reader.R, length))
	if err != nil {
		return message, err
	}
	return message, json.Unmarshal(body, &message)
}

func (r *rpc) send(message object) error {
	message["jsonrpc"] = "2.0"
	body, err := json.Marshal(message)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(r.to, "Content-Length: %d\r\n\r\n%s", len(body), body)
	return err
}

func (r *rpc) notify(method string, params object) error {
	return r.send(object{"method": method, "params": params})
}

// errGone means that the server has exited.
var errGone = errors.New("gopls has exited")

func (r *rpc) call(ctx context.Context, method string, params object, result any) error {
	r.lastID++
	if err := r.send(object{"id": r.lastID, "method": method, "params": params}); err != nil {
		return err
	}
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case message, open := <-r.received:
			switch {
			case !open:
				return errGone
			case message.Method != "":
				if err := r.send(object{"id": message.ID, "result": nil}); err != nil {
					return err
				}
			case string(message.ID) != strconv.Itoa(r.lastID): // the answer to an abandoned call
			case message.Error != nil:
				return fmt.Errorf("gopls: %s", message.Error.Message)
			case message.Result == nil:
				return nil
			default:
				return json.Unmarshal(message.Result, result)
			}
		}
	}
}
