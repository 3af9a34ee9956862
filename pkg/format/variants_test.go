package format_test

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"

	"stackelberg.example/bilevel/pkg/format"
	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/blp"
	"stackelberg.example/bilevel/pkg/format/internal/formattest"
	"stackelberg.example/bilevel/pkg/format/lp"
	"stackelberg.example/bilevel/pkg/format/mps"
	"stackelberg.example/bilevel/pkg/format/solution"
	"stackelberg.example/bilevel/pkg/model"
)

// The samples keep names in lower case and keywords in upper case, so that a variant can tell them apart.
const (
	sampleMPS = "NAME voilà\nOBJSENSE\n MAX\nROWS\n N obj\n L größe\nCOLUMNS\n m 'MARKER' 'INTORG'\n x obj 1 größe 2.5E+01\n m 'MARKER' 'INTEND'\n" +
		" voilà obj 10 größe 2\nRHS\n b größe 30\nRANGES\n r größe 4.0E+01\nBOUNDS\n UP b x 10\n FR b voilà\nENDATA\n"
	sampleLP  = "\\ remark\nMAXIMIZE\n x + 10 voilà\nSUBJECT TO\n größe: -10 <= 2.5E+01 x + 2 voilà <= 30\nBOUNDS\n x <= 10\n voilà FREE\nGENERAL\n x\nEND\n"
	sampleBLP = "PROBLEM voilà\nLEADER\n MAXIMIZE x + 10 voilà\n INTEGER x <= 10\nFOLLOWER\n MAXIMIZE 1.5E+01 voilà\n SUBJECT TO\n" +
		" größe: -10 <= 25 x + 2 voilà <= 30\n CONTINUOUS voilà FREE\nEND\n"
	sampleSections = "@NUMVARS\n1\n@NUMCONSTRS\n1\n@OBJSENSE\nMAX\n@VARSBEGIN\nvoilà 1.5E+01\n@VARSEND\n@CONSTRSBEGIN\ngröße\n@CONSTRSEND\n"
	sampleIndices  = "N 1\nM 1\nLC 1\nLR 0\nLO 1.5E+01\nOS -1\n"
	sampleLines    = "# remark\nx 3\nvoilà = 1.5E+01\n"
	sampleJSON     = "{\n \"values\": {\n \"x\": 3,\n \"voilà\": 15\n }\n}\n"

	singleShown = "max +1 x +10 voilà +0; größe: +25 x +2 voilà [-10,30]; x {0,10}; voilà [-Inf,+Inf]"
	pairShown   = "max +1 x +10 voilà +0; max +15 voilà +0; größe': +25 x +2 voilà [-10,30]; x {0,10}; voilà' [-Inf,+Inf]"
	pointShown  = "min +3 x +15 voilà +0; x {0,10}; voilà [-Inf,+Inf]"
)

type reader func(io.Reader) (*model.Problem, error)

func readMPS(r io.Reader) (*model.Problem, error) { return mps.Read(r, mps.Options{}) }

func readAux(r io.Reader) (*model.Problem, error) {
	f, err := auxfile.Read(r)
	if err != nil {
		return nil, err
	}
	single, _ := readMPS(strings.NewReader(sampleMPS))
	return f.Apply(single)
}

// readPoint gives a point as the coefficients of an objective, so that it compares like the rest.
func readPoint(r io.Reader) (*model.Problem, error) {
	f, err := solution.Read(r)
	if err != nil {
		return nil, err
	}
	single, _ := readMPS(strings.NewReader(sampleMPS))
	point, err := f.Point(single)
	p := &model.Problem{Vars: single.Vars}
	for j, v := range point {
		p.Leader.Terms = append(p.Leader.Terms, model.Term{Var: model.Var(j), Coef: v})
	}
	return p, err
}

var samples = []struct {
	name, text, want string
	read             reader
	hasEndMark       bool
}{
	{"mps", sampleMPS, singleShown, readMPS, true},
	{"lp", sampleLP, singleShown, lp.Read, true},
	{"blp", sampleBLP, pairShown, blp.Read, true},
	{"aux sections", sampleSections, pairShown, readAux, true},
	{"aux indices", sampleIndices, pairShown, readAux, false},
	{"solution lines", sampleLines, pointShown, readPoint, false},
	{"solution json", sampleJSON, pointShown, readPoint, true},
}

func gzipped(text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, _ = io.WriteString(w, text)
	_ = w.Close()
	return packed.String()
}

func TestFilesAsPeopleHaveThem(t *testing.T) {
	replace := func(pairs ...string) func(string) string { return strings.NewReplacer(pairs...).Replace }
	encode := func(e encoding.Encoding) func(string) string {
		return func(text string) string {
			encoded, err := e.NewEncoder().String(text)
			if err != nil {
				t.Fatal(err)
			}
			return encoded
		}
	}
	utf16 := encode(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))
	variants := map[string]func(string) string{
		"unchanged":                 replace(),
		"CRLF":                      replace("\n", "\r\n"),
		"CR":                        replace("\n", "\r"),
		"byte-order mark":           func(s string) string { return "\ufeff" + s },
		"UTF-16":                    utf16,
		"UTF-16 big-endian":         encode(unicode.UTF16(unicode.BigEndian, unicode.UseBOM)),
		"UTF-16, no mark":           encode(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)),
		"UTF-16 big-endian no mark": encode(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)),
		"UTF-32":                    encode(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)),
		"Latin-1":                   encode(charmap.ISO8859_1),
		"decomposed accents":        replace("voilà obj", "voila\u0300 obj", "10 voilà", "10 voila\u0300", "\nvoilà", "\nvoila\u0300"),
		"tabs":                      replace(" ", "\t"),
		"wide spaces":               replace(" ", "   "),
		"blank lines":               func(s string) string { return "\n" + strings.ReplaceAll(s, "\n", "\n\n \t\n") },
		"trailing spaces":           replace("\n", " \t \n"),
		"indented":                  func(s string) string { return "  " + strings.ReplaceAll(s, "\n", "\n  ") },
		"not indented":              replace("\n ", "\n"),
		"no final newline":          strings.TrimSpace,
		"DOS end mark":              func(s string) string { return s + "\x1a" },
		"lower case":                strings.ToLower,
		"Fortran exponents":         replace("E+01", "D+01"),
		"gzip":                      gzipped,
		"gzip of UTF-16 with CRLF":  func(s string) string { return gzipped(utf16(strings.ReplaceAll(s, "\n", "\r\n"))) },
	}
	for _, s := range samples {
		for name, variant := range variants {
			text := variant(s.text)
			for _, in := range []io.Reader{strings.NewReader(text), iotest.OneByteReader(strings.NewReader(text))} {
				if p, err := s.read(in); err != nil {
					t.Errorf("%s, %s: %v", s.name, name, err)
				} else if got := formattest.Show(p); got != s.want {
					t.Errorf("%s, %s: got %s", s.name, name, got)
				}
			}
		}
	}
}

func TestTruncationNeverChangesAProblem(t *testing.T) {
	for _, s := range samples {
		texts := []string{gzipped(s.text)}
		if s.hasEndMark {
			texts = append(texts, s.text)
		}
		for _, text := range texts {
			for n := range len(text) {
				p, err := s.read(strings.NewReader(text[:n]))
				if err == nil && formattest.Show(p) != s.want || err != nil && !errors.As(err, new(*format.Error)) {
					t.Errorf("%s: %q gives %v", s.name, text[:n], err)
				}
			}
		}
	}
}

func TestBadNumbersAreRefusedOnTheirLine(t *testing.T) {
	number := regexp.MustCompile(`[ \n]-?(\d+(\.\d+E\+\d+)?)`)
	for _, s := range samples {
		for _, at := range number.FindAllStringSubmatchIndex(s.text, -1) {
			for _, bad := range []string{"1,5", "NaN", "1.2.3", "1e999"} {
				text := s.text[:at[2]] + bad + s.text[at[3]:]
				_, err := s.read(strings.NewReader(text))
				if e, ok := errors.AsType[*format.Error](err); !ok || e.Line != 1+strings.Count(text[:at[2]], "\n") {
					t.Errorf("%s: %q gives %v", s.name, text, err)
				}
			}
		}
	}
}
