package gopls

import (
	"context"
	"errors"
	"net/url"
	"os/exec"
	"path/filepath"
)

// ErrNotInstalled means that gopls is not on PATH.
var ErrNotInstalled = errors.New("completion and help need gopls on PATH: go install golang.org/x/tools/gopls@v0.23.0")

// Client is a running gopls with one folder open.
type Client struct {
	dir      string
	server   *exec.Cmd
	stop     context.CancelFunc
	exited   chan struct{}
	rpc      *rpc
	versions map[string]int
}

// Position is a place in a file of the folder. Line and Column count from 0,
// the latter in UTF-16 units.
type Position struct {
	File         string
	Line, Column int
}

// Start starts gopls on a module's folder.
func Start(ctx context.Context, dir string) (*Client, error) {
	path, err := exec.LookPath("gopls")
	if err != nil {
		return nil, ErrNotInstalled
	}
	lifetime, stop := context.WithCancel(context.Background())
	c := &Client{dir: dir, server: exec.CommandContext(lifetime, path), stop: stop, exited: make(chan struct{}), versions: map[string]int{}}
	c.server.Dir = dir
	to, toErr := c.server.StdinPipe()
	from, fromErr := c.server.StdoutPipe()
	if err = errors.Join(toErr, fromErr); err == nil {
		err = c.server.Start()
	}
	if err != nil {
		stop()
		return nil, err
	}
	go func() {
		defer close(c.exited)
		_ = c.server.Wait() // being killed is how it ends
	}()
	c.rpc = newRPC(lifetime, from, to)

	err = c.rpc.call(ctx, "initialize", object{
		"rootUri":      c.uri(""),
		"capabilities": object{"textDocument": object{"hover": object{"contentFormat": []string{"markdown"}}}},
		// With a time budget, the first answers would lack most of their items.
		"initializationOptions": object{"completionBudget": "0s", "deepCompletion": false, "linksInHover": false},
	}, new(object))
	if err == nil {
		err = c.rpc.notify("initialized", object{})
	}
	if err != nil {
		c.Close()
		return nil, err
	}
	return c, nil
}

// Running reports whether the server is still there.
func (c *Client) Running() bool {
	select {
	case <-c.exited:
		return false
	default:
		return true
	}
}

// Close ends the server.
func (c *Client) Close() {
	c.stop()
	<-c.exited
}

func (c *Client) uri(file string) string {
	return (&url.URL{Scheme: "file", Path: filepath.Join(c.dir, file)}).String()
}

// SetFile tells the server what a file holds, whatever is on disk.
func (c *Client) SetFile(file, text string) error {
	c.versions[file]++
	document := object{"uri": c.uri(file), "version": c.versions[file]}
	if c.versions[file] > 1 {
		return c.rpc.notify("textDocument/didChange", object{"textDocument": document, "contentChanges": []object{{"text": text}}})
	}
	document["languageId"], document["text"] = "go", text
	return c.rpc.notify("textDocument/didOpen", object{"textDocument": document})
}

func (c *Client) ask(ctx context.Context, method string, at Position, result any) error {
	return c.rpc.call(ctx, method, object{
		"textDocument": object{"uri": c.uri(at.File)},
		"position":     object{"line": at.Line, "character": at.Column},
	}, result)
}

// Complete returns the words that could stand at a position, best first.
func (c *Client) Complete(ctx context.Context, at Position) ([]string, error) {
	var list struct{ Items []struct{ Label string } }
	err := c.ask(ctx, "textDocument/completion", at, &list)
	var words []string
	for _, item := range list.Items {
		words = append(words, item.Label)
	}
	return words, err
}

// Hover returns Markdown that describes the name at a position, if there is one.
func (c *Client) Hover(ctx context.Context, at Position) (string, error) {
	var hover struct{ Contents struct{ Value string } }
	err := c.ask(ctx, "textDocument/hover", at, &hover)
	return hover.Contents.Value, err
}
