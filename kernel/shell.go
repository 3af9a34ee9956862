//go:build unix

package kernel

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"stackelberg.example/bilevel/kernel/internal/cell"
	"stackelberg.example/bilevel/kernel/internal/gopls"
	"stackelberg.example/bilevel/kernel/internal/output"
	"stackelberg.example/bilevel/kernel/internal/wire"
)

const (
	// assistTimeout bounds how long completion and help can hold up cells.
	assistTimeout = 30 * time.Second
	// arrivalTime lets the rest of a "run all" arrive after a cell fails at once.
	arrivalTime = 50 * time.Millisecond
)

// codeRequest holds the fields of all the requests that carry code.
type codeRequest struct {
	Code         string `json:"code"`
	Cursor       int    `json:"cursor_pos"`
	Silent       bool   `json:"silent"`
	StoreHistory bool   `json:"store_history"`
	StopOnError  bool   `json:"stop_on_error"`
	// Expressions are evaluated after the code, and answered under the same names.
	Expressions map[string]string `json:"user_expressions"`
}

func (k *kernel) shellReply(ctx context.Context, request *wire.Request) wire.Content {
	doomed := k.doomed > 0
	if doomed {
		k.doomed--
	}
	if strings.HasPrefix(request.Kind(), "comm_") && request.Kind() != "comm_info_request" {
		k.refuseComm(request)
		return nil
	}
	content := codeRequest{StoreHistory: true, StopOnError: true}
	if err := request.Decode(&content); err != nil {
		return errorContent(err)
	}
	switch request.Kind() {
	case "execute_request":
		if doomed {
			return wire.Content{"status": "aborted"}
		}
		return k.execute(ctx, request, content)
	case "complete_request":
		return k.complete(ctx, content)
	case "inspect_request":
		return k.inspect(ctx, content)
	case "is_complete_request":
		reply := wire.Content{"status": cell.Completeness(content.Code)}
		if reply["status"] == "incomplete" {
			reply["indent"] = "\t"
		}
		return reply
	}
	return k.controlReply(request)
}

func (k *kernel) execute(ctx context.Context, request *wire.Request, content codeRequest) wire.Content {
	publish := request.Publish
	if content.Silent {
		publish = func(string, wire.Content) {}
	}
	number := 0 // for code that has no prompt
	if content.StoreHistory && !content.Silent {
		k.executionCount++
		number = k.executionCount
	}
	publish("execute_input", wire.Content{"code": content.Code, "execution_count": k.executionCount})

	out := output.New(publish, k.shownDisplays)
	err := k.session.Execute(ctx, number, content.Code, out)
	out.Close()

	var reply wire.Content
	if err == nil {
		reply = wire.Content{"status": "ok", "payload": []any{}, "user_expressions": k.evaluate(ctx, content.Expressions)}
	} else {
		reply = errorContent(err)
		publish("error", wire.Content{"ename": reply["ename"], "evalue": reply["evalue"], "traceback": reply["traceback"]})
		if content.StopOnError && !content.Silent {
			time.Sleep(arrivalTime)
			k.doomed = len(k.connection.Shell)
		}
	}
	reply["execution_count"] = k.executionCount
	return reply
}

// evaluate gives each expression's value or error. Neither shows in the notebook.
func (k *kernel) evaluate(ctx context.Context, expressions map[string]string) wire.Content {
	answers := wire.Content{}
	for _, name := range slices.Sorted(maps.Keys(expressions)) {
		out := output.New(func(string, wire.Content) {}, map[string]bool{})
		text, err := k.session.Evaluate(ctx, expressions[name], out)
		out.Close()
		if err != nil {
			answers[name] = errorContent(err)
		} else {
			answers[name] = wire.Content{"status": "ok", "data": wire.Content{"text/plain": text}, "metadata": wire.Content{}}
		}
	}
	return answers
}

// refuseComm closes a comm that a front end opens or writes to. The kernel has
// no comm targets, and the front end would otherwise wait for an answer.
func (k *kernel) refuseComm(request *wire.Request) {
	var content struct {
		ID string `json:"comm_id"`
	}
	if err := request.Decode(&content); err != nil || content.ID == "" {
		k.log.Printf("ignored a %s that names no comm", request.Kind())
	} else if request.Kind() != "comm_close" {
		request.Publish("comm_close", wire.Content{"comm_id": content.ID, "data": wire.Content{}})
	}
}

func errorContent(err error) wire.Content {
	lines := strings.Split(err.Error(), "\n")
	return wire.Content{"status": "error", "ename": "ERROR", "evalue": lines[0], "traceback": lines}
}

func (k *kernel) complete(ctx context.Context, content codeRequest) wire.Content {
	ctx, cancel := context.WithTimeout(ctx, assistTimeout)
	defer cancel()
	cursor := min(max(content.Cursor, 0), utf8.RuneCountInString(content.Code))
	words, start, err := k.session.Complete(ctx, content.Code, cursor)
	if err != nil {
		k.log.Printf("no completions: %v", err)
	}
	return wire.Content{
		"status": "ok", "matches": append([]string{}, words...),
		"cursor_start": start, "cursor_end": cursor, "metadata": wire.Content{},
	}
}

func (k *kernel) inspect(ctx context.Context, content codeRequest) wire.Content {
	ctx, cancel := context.WithTimeout(ctx, assistTimeout)
	defer cancel()
	help, err := k.session.Describe(ctx, content.Code, content.Cursor)
	if errors.Is(err, gopls.ErrNotInstalled) {
		help = err.Error()
	} else if err != nil {
		k.log.Printf("no help: %v", err)
	}
	data := wire.Content{}
	if help != "" {
		data = wire.Content{"text/markdown": help, "text/plain": help}
	}
	return wire.Content{"status": "ok", "found": help != "", "data": data, "metadata": wire.Content{}}
}
