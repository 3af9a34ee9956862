package textfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

const (
	bufferSize    = 16 << 10
	freeExpansion = 16 << 20
)

var (
	errTooLarge  = fmt.Errorf("the file is larger than the limit of %d GiB", MaxBytes>>30)
	errExpansion = fmt.Errorf("the gzip data expands more than the limit of %d times; if it is genuine, unpack it first", MaxExpansion)
	errNotText   = errors.New("it holds a zero byte, so it is damaged or not a text file")
)

// otherPackings are the first bytes of archives that people mistake for readable files.
var otherPackings = [...]struct{ magic, name string }{
	{"PK\x03\x04", "zip"}, {"BZh91AY", "bzip2"}, {"\xfd7zXZ", "xz"}, {"\x28\xb5\x2f\xfd", "zstd"},
}

// decode returns the text of r, uncompressed, in an 8-bit encoding and with "\n" line ends.
func decode(r io.Reader) (io.Reader, error) {
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > MaxBytes {
			return nil, errTooLarge
		}
	}
	raw := &meter{r: r}
	in := bufio.NewReader(raw)
	head, err := in.Peek(8)
	if bytes.HasPrefix(head, []byte{0x1f, 0x8b}) {
		unpacked, gzipErr := gzip.NewReader(in)
		if gzipErr != nil {
			return nil, damagedGzip(gzipErr)
		}
		in = bufio.NewReader(&meter{r: unpacked, packed: raw})
		head, err = in.Peek(8)
	}
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, p := range otherPackings {
		if bytes.HasPrefix(head, []byte(p.magic)) {
			return nil, fmt.Errorf("it is a %s archive; unpack it first (only gzip is read directly)", p.name)
		}
	}
	return &lineEnds{r: narrow(in, head)}, nil
}

// narrow turns UTF-16 and UTF-32 into UTF-8. Without a byte-order mark they show by the
// zero half of their first character, which is ASCII in every format.
func narrow(r io.Reader, head []byte) io.Reader {
	switch {
	case len(head) < 2:
		return r
	case bytes.HasPrefix(head, []byte("\xff\xfe\x00\x00")), bytes.HasPrefix(head, []byte("\x00\x00\xfe\xff")):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(r)
	case head[0] == 0xff && head[1] == 0xfe, head[0] != 0 && head[1] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(r)
	case head[0] == 0xfe && head[1] == 0xff, head[0] == 0 && head[1] != 0:
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(r)
	}
	return r
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip data is truncated or damaged: %w", err)
}

// meter counts bytes and stops at the limits.
type meter struct {
	r      io.Reader
	bytes  int64
	packed *meter // the compressed stream, if r unpacks one
}

func (m *meter) Read(p []byte) (int, error) {
	n, err := m.r.Read(p)
	m.bytes += int64(n)
	switch {
	case m.bytes > MaxBytes:
		return 0, errTooLarge
	case m.packed == nil:
	case m.bytes > freeExpansion+MaxExpansion*m.packed.bytes:
		return 0, errExpansion
	case err != nil && !errors.Is(err, io.EOF):
		return n, damagedGzip(err)
	}
	return n, err
}

// lineEnds turns "\r\n" and "\r" into "\n", and stops at a zero byte.
type lineEnds struct {
	r       io.Reader
	afterCR bool
}

func (l *lineEnds) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	if zero := bytes.IndexByte(p[:n], 0); zero >= 0 {
		n, err = zero, errNotText
	}
	if !l.afterCR && bytes.IndexByte(p[:n], '\r') < 0 {
		return n, err
	}
	kept := 0
	for _, c := range p[:n] {
		skip := c == '\n' && l.afterCR
		if l.afterCR = c == '\r'; l.afterCR {
			c = '\n'
		}
		if !skip {
			p[kept] = c
			kept++
		}
	}
	return kept, err
}
