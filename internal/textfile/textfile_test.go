package textfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func readAll(r io.Reader) (lines []string, err error) {
	l := NewLines(r)
	for l.Next() {
		if len(l.Text) > 0 {
			lines = append(lines, strconv.Itoa(l.Number)+":"+string(l.Text))
		}
	}
	return lines, l.Err()
}

func TestLines(t *testing.T) {
	long := strings.Repeat("x", 3*bufferSize)
	for text, want := range map[string][]string{
		"a\r\n\r\nb\rc\n\nd":       {"1:a", "3:b", "4:c", "6:d"},
		"a\n" + long + "\nb":       {"1:a", "2:" + long, "3:b"},
		"\x80 \x81 \x8d \xe9\né\n": {"1:€ \u0081 \u008d é", "2:é"},
	} {
		if got, err := readAll(strings.NewReader(text)); err != nil || !slices.Equal(got, want) {
			t.Errorf("%.30q: got %.30q, %v", text, got, err)
		}
	}
}

// endless repeats one byte for ever.
type endless byte

func (e endless) Read(p []byte) (int, error) {
	return copy(p, bytes.Repeat([]byte{byte(e)}, len(p))), nil
}

func TestRefusals(t *testing.T) {
	if testing.Short() {
		t.Skip("reads up to the limits")
	}
	var bomb bytes.Buffer
	packed := gzip.NewWriter(&bomb)
	line := strings.Repeat(" ", 1<<20) + "\n"
	for range 40 {
		_, _ = io.WriteString(packed, line)
	}
	huge, err := os.Create(filepath.Join(t.TempDir(), "huge")) // sparse, so it takes no room
	if err != nil || packed.Close() != nil || huge.Truncate(MaxBytes+1) != nil {
		t.Fatal("cannot make the samples", err)
	}
	defer func() { _ = huge.Close() }()
	for cause, r := range map[string]io.Reader{
		"line 1: the line is longer than the limit of 64 MiB": endless('x'),
		"expands more than the limit":                         bytes.NewReader(bomb.Bytes()),
		"larger than the limit of 4 GiB":                      huge,
		"truncated or damaged":                                bytes.NewReader(bomb.Bytes()[:100]),
		"line 2: it holds a zero byte":                        strings.NewReader("ab\nc\x00"),
		"zip archive":                                         strings.NewReader("PK\x03\x04rest"),
	} {
		l := NewLines(r)
		for l.Next() {
		}
		if err := l.Err(); err == nil || !strings.Contains(fmt.Sprintf("line %d: %v", l.FailedAt, err), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
	}
	if _, err := (&meter{r: endless('x'), bytes: MaxBytes}).Read(make([]byte, 1)); !errors.Is(err, errTooLarge) {
		t.Errorf("a stream past the limit gave %v", err)
	}
}

func TestNumberAgreesWithStrconv(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		v := rng.NormFloat64() * math.Pow(10, float64(rng.IntN(40)-20))
		text := strconv.FormatFloat(v, 'f', rng.IntN(16), 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, err := Number([]byte(text)); err != nil || got != want {
			t.Fatalf("%s: got %v, %v", text, got, err)
		}
		if got, err := Number([]byte(FormatNumber(v))); err != nil || got != v {
			t.Fatalf("%v came back as %v, %v", v, got, err)
		}
	}
}

func TestNumberSpellings(t *testing.T) {
	for text, want := range map[string]float64{"1.": 1, "-.5": -0.5, "+2": 2, "1.5d2": 150, "−3": -3, "-Infinity": math.Inf(-1), "007": 7} {
		if got, err := Number([]byte(text)); err != nil || got != want {
			t.Errorf("%s: got %v, %v", text, got, err)
		}
	}
	for _, text := range []string{"", ".", "-", "-.", "1,5", "1_000", "0x10", "0x1p2", "nan", "1e", "--1", "1.2.3", "1e400", strings.Repeat("0", 2000)} {
		if got, err := Number([]byte(text)); err == nil {
			t.Errorf("%.20q was read as %v", text, got)
		}
	}
}

func TestFields(t *testing.T) {
	// In UTF-8, à and … end in bytes that are white space in Latin-1.
	got := Fields(nil, []byte("  voilà\t…b\u00a0c\fd e"), 4)
	if string(bytes.Join(got, []byte("|"))) != "voilà|…b|c|d" {
		t.Errorf("got %q", got)
	}
}

func TestSuggest(t *testing.T) {
	known := slices.Values([]string{"r_l_band_", "r_u_band_", "budget", "cap#1", "x"})
	for name, want := range map[string]string{"band": `"r_l_band_" or "r_u_band_"`, "budgte": `"budget"`, "cap": `"cap#1"`, "X": `"x"`, "y": "", "profit": ""} {
		if want != "" {
			want = "; did you mean " + want + "?"
		}
		if got := Suggest(name, known); got != want {
			t.Errorf("%s: got %q", name, got)
		}
	}
}
