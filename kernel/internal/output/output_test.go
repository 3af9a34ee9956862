package output

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// recorded returns the messages that a cell's output turns into, one line each.
func recorded(t *testing.T, produce func(t *testing.T, c *Cell)) (messages []string) {
	synctest.Test(t, func(t *testing.T) {
		c := New(func(kind string, content map[string]any) {
			if kind == "stream" {
				messages = append(messages, fmt.Sprint(content["name"], " ", content["text"]))
			} else {
				messages = append(messages, fmt.Sprintf("%s %s", kind, content["data"]))
			}
		}, map[string]bool{})
		produce(t, c)
		c.Close()
	})
	return messages
}

func write(t *testing.T, w io.Writer, text string) {
	if _, err := io.WriteString(w, text); err != nil {
		t.Error(err)
	}
}

func TestACharacterIsNotSplitBetweenBatches(t *testing.T) {
	got := recorded(t, func(t *testing.T, c *Cell) {
		write(t, c.Stdout(), "a"+"€"[:2])
		time.Sleep(2 * batchTime)
		write(t, c.Stdout(), "€"[2:])
		write(t, c.Stdout(), "b")
		write(t, c.Stderr(), "c")
	})
	if want := []string{"stdout a", "stdout €b", "stderr c"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestOnlyTheLastUpdateOfABatchIsSent(t *testing.T) {
	got := recorded(t, func(t *testing.T, c *Cell) {
		for i := range 200 {
			if i == 100 {
				time.Sleep(2 * batchTime)
			}
			if err := c.Display(Display{Data: map[string]any{"n": i}, DisplayID: "bar"}); err != nil {
				t.Error(err)
			}
		}
	})
	if want := []string{`display_data {"n":99}`, `update_display_data {"n":199}`}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheLimitSparesTheEndAndTheCapture(t *testing.T) {
	var captured strings.Builder
	got := recorded(t, func(t *testing.T, c *Cell) {
		c.Capture(&captured)
		write(t, c.Stdout(), strings.Repeat("x", maxText+tailLength+7))
		write(t, c.Stderr(), "panic")
	})
	if len(got) != 4 || len(got[0]) != len("stdout ")+maxText || !strings.Contains(got[1], "[7 bytes of stdout left out") ||
		len(got[2]) != len("stdout ")+tailLength || got[3] != "stderr panic" {
		t.Errorf("got %.200q", got)
	}
	if want := maxText + tailLength + 7 + len("panic"); captured.Len() != want {
		t.Errorf("captured %d bytes, want %d", captured.Len(), want)
	}
}
