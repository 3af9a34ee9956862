package wire

import (
	"bytes"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"
)

// ProtocolVersion is the version of Jupyter's protocol that the kernel speaks.
const ProtocolVersion = "5.3"

const (
	delimiter   = "<IDS|MSG>"
	signedParts = 4 // header, parent header, metadata, content
	// rememberedSignatures bounds the memory spent on spotting replays.
	rememberedSignatures = 1 << 16
)

var (
	errMalformed = errors.New("the message lacks its delimiter or some of its parts")
	errSignature = errors.New("the message is wrongly signed")
	errReplayed  = errors.New("the message was received before")
)

// Content is the body of an outgoing message.
type Content = map[string]any

// message is an incoming message whose signature has been checked.
type message struct {
	kind    string
	route   [][]byte
	header  json.RawMessage
	content json.RawMessage
}

// codec signs and checks messages. An empty key turns signing off, as the
// protocol prescribes.
type codec struct {
	key     []byte
	session string

	mu            sync.Mutex
	recent, older map[string]bool
}

func newCodec(key string) *codec {
	return &codec{key: []byte(key), session: rand.Text(), recent: map[string]bool{}}
}

func (c *codec) sign(parts [][]byte) []byte {
	if len(c.key) == 0 {
		return nil
	}
	mac := hmac.New(sha256.New, c.key)
	for _, part := range parts {
		mac.Write(part)
	}
	return hex.AppendEncode(nil, mac.Sum(nil))
}

func (c *codec) decode(frames [][]byte) (message, error) {
	at := slices.IndexFunc(frames, func(frame []byte) bool { return bytes.Equal(frame, []byte(delimiter)) })
	if at < 0 || len(frames) < at+2+signedParts {
		return message{}, errMalformed
	}
	signature, parts := frames[at+1], frames[at+2:at+2+signedParts]
	if len(c.key) > 0 {
		if !hmac.Equal(signature, c.sign(parts)) {
			return message{}, errSignature
		}
		if c.seenBefore(string(signature)) {
			return message{}, errReplayed
		}
	}
	var header struct {
		Kind string `json:"msg_type"`
	}
	if err := json.Unmarshal(parts[0], &header); err != nil {
		return message{}, fmt.Errorf("the message's header is unreadable: %w", err)
	}
	return message{kind: header.Kind, route: frames[:at], header: parts[0], content: parts[3]}, nil
}

func (c *codec) seenBefore(signature string) bool {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.recent[signature] || c.older[signature] {
		return true
	}
	if len(c.recent) == rememberedSignatures {
		c.recent, c.older = map[string]bool{}, c.recent
	}
	c.recent[signature] = true
	return false
}

func (c *codec) encode(route [][]byte, parent json.RawMessage, kind string, content Content) ([][]byte, error) {
	header, err := json.Marshal(map[string]string{
		"msg_id":   rand.Text(),
		"msg_type": kind,
		"session":  c.session,
		"username": "kernel",
		"date":     time.Now().UTC().Format("2006-01-02T15:04:05.000000Z"),
		"version":  ProtocolVersion,
	})
	if err != nil {
		return nil, err
	}
	body, err := json.Marshal(content)
	if err != nil {
		return nil, err
	}
	parts := [][]byte{header, parent, []byte("{}"), body}
	return slices.Concat(route, [][]byte{[]byte(delimiter), c.sign(parts)}, parts), nil
}
