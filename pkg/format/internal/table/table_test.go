package table_test

import (
	"fmt"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"stackelberg.example/bilevel/pkg/format/internal/table"
)

// costs lists the rows of a table as "row:name=cost", or gives its first fault.
func costs(text string, decimal byte) string {
	t, err := table.Read(strings.NewReader(text), "t.csv", table.Layout{Keys: []string{"name"}, Columns: []string{"cost", "size"}, Decimal: decimal})
	if err != nil {
		return err.Error()
	}
	var rows []string
	for row := range t.Len() {
		name, _ := t.Column("name")
		cost, err := t.Column("cost")
		if err != nil {
			return err.Error()
		}
		v, err := t.Number(row, cost)
		if err != nil {
			return err.Error()
		}
		rows = append(rows, fmt.Sprintf("%d:%s=%v", t.RowNumber(row), t.Cell(row, name), v))
	}
	return strings.Join(rows, " ")
}

func TestDialects(t *testing.T) {
	const clean = "2:Brück=1.5 3:007=-1200"
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("name\tcost\r\nBrück\t1,5\r\n007\t-1200\r\n")
	for text, want := range map[string]string{
		"name,cost\nBrück,1.5\n007,-1200":                                  clean,
		"\ufeffName , COST\r\nBrück, 1.5\r\n007 ,-1.2E+03\r\n,\r\n":        clean,
		"name;cost\rBr\xfcck;1,5\r007;-1.200\r":                            clean,
		"name;cost;\nBrück;1,500;\n007;\u22121\u202f200,00;\n":             clean,
		`"name","cost"` + "\n" + `"Brück","1.5"` + "\n" + `"007","-1,200"`: clean,
		"note|cost|name\n\"two\nlines\"|1.5|Brück\nv1,2|-1'200|007\n":      clean,
		wide: clean,
		"sep=;\nCosts, by name\n;\nname;cost\n\nBrück;1,5\n;\n007;-1200\n": "6:Brück=1.5 8:007=-1200",
		"name\nname,cost\na,1.234\n":                                       "3:a=1.234",
		"name;cost;size\na;1.234;2.5\n":                                    "2:a=1.234",
		"name;cost;size\na;1.234;2,5\n":                                    "2:a=1234",
		"name,cost\nAsh\u00a0Hill,1\u00a0200\n":                            "2:Ash Hill=1200",
		"name,cost\na,inf\n":                                               "2:a=+Inf",
		"name;cost;version\na;1.234;2.5\n":                                 `t.csv, row 2, column "cost": "1.234" is ambiguous`,
		"name;cost\na;1,234\n":                                             `t.csv, row 2, column "cost": "1,234" is ambiguous`,
		"name,cost\na,\"1,234\"\n":                                         `t.csv, row 2, column "cost": "1,234" is ambiguous`,
		"name\tcost\na\t1,5\nb\t2.5\nc\t1.234\n":                           `t.csv, row 4, column "cost": "1.234" is ambiguous`,
		"name,cost\na,1,5\n":                                               "t.csv, row 2: it has 3 cells and the header has 2",
		"name,cost\na,12%\n":                                               `t.csv, row 2, column "cost": "12%" is not a number`,
		"name,cost\na,NaN\n":                                               `t.csv, row 2, column "cost": "NaN" is not a number`,
		"name,cost\na,1.2.3\n":                                             `t.csv, row 2, column "cost": "1.2.3" is not a number`,
		"name,cost\na\n":                                                   `t.csv, row 2, column "cost": the cell is empty`,
		"name,cost\na,1\n\"b,2\nc,3\n":                                     "t.csv, row 3: a quote",
		"name,cost,Cost\na,1,2\n":                                          `t.csv has two columns called "cost"`,
		"PK\x03\x04rest":                                                   "t.csv is a workbook",
		"\n\n":                                                             "t.csv is empty",
	} {
		if got := costs(text, 0); got != want && (!strings.HasPrefix(want, "t.csv") || !strings.HasPrefix(got, want)) {
			t.Errorf("%q: got %s, want %s", text, got, want)
		}
	}
}

func TestAStatedDecimalMarkDecides(t *testing.T) {
	for mark, want := range map[byte]string{',': "2:a=1.234 3:b=5678", '.': "2:a=1234 3:b=5.678"} {
		if got := costs("name;cost\na;1,234\nb;5.678\n", mark); got != want {
			t.Errorf("%c: got %s, want %s", mark, got, want)
		}
	}
	if got := costs("name;cost\na;1.5\n", ','); !strings.Contains(got, `not a number with the decimal mark ","`) {
		t.Error(got)
	}
}

func TestStructs(t *testing.T) {
	type Base struct{ ID uint8 }
	type row struct {
		*Base
		Open    bool
		Share   float32 `csv:"the share,omitempty"`
		Limit   *int
		Skipped int `csv:"-"`
	}
	got, err := table.FromStructs("rows", []row{{&Base{7}, true, 0.1, new(3), 1}, {}})
	if err != nil {
		t.Fatal(err)
	}
	var cells []string
	for k := range 2 * len(got.Header) {
		cells = append(cells, string(got.Cell(k/len(got.Header), k%len(got.Header))))
	}
	if text := strings.Join(append(got.Header, cells...), "|"); text != "ID|Open|the share|Limit|7|1|0.1|3||0|0|" {
		t.Error(text)
	}
	for _, bad := range []any{nil, 3, []int{1}, []*row{nil}, []struct{ hidden int }{{1}}} {
		if _, err := table.FromStructs("rows", bad); err == nil {
			t.Errorf("%#v is taken", bad)
		}
	}
}

func TestReadStructs(t *testing.T) {
	type Base struct{ Name string }
	type row struct {
		Base
		Cost    float64 `csv:"unit cost"`
		Count   int8
		Open    bool
		Skipped []int `csv:"-"`
	}
	const header = "Stock\nnote;NAME;Unit cost;count;open\n"
	got, err := table.ReadStructs[row](strings.NewReader(header+"x;007;1.200,5;-3;TRUE\n;;;;\n;b;2;4,0;0\n"), "t.csv")
	if text := fmt.Sprint(got); err != nil || text != "[{{007} 1200.5 -3 true []} {{b} 2 4 false []}]" {
		t.Errorf("got %s, %v", text, err)
	}
	for text, want := range map[string]string{
		header + ";a;;1;1":       `t.csv, row 3, column "Unit cost": the cell is empty`,
		header + ";a;1;1,5;1":    `t.csv, row 3, column "count": "1,5" does not fit a field of type int8`,
		header + ";a;1;300;1":    `"300" does not fit`,
		header + ";a;1;1;2":      `column "open": "2" does not fit a field of type bool`,
		"name,unit cots,count\n": `did you mean "unit cots"`,
	} {
		if _, err := table.ReadStructs[row](strings.NewReader(text), "t.csv"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v", text, err)
		}
	}
	const one = "name\n1\n"
	_, number := table.ReadStructs[int](strings.NewReader(one), "t.csv")
	_, hidden := table.ReadStructs[struct{ name int }](strings.NewReader(one), "t.csv")
	_, list := table.ReadStructs[struct{ Name []int }](strings.NewReader(one), "t.csv")
	_, behind := table.ReadStructs[struct{ *Base }](strings.NewReader(one), "t.csv")
	if number == nil || hidden == nil || list == nil || behind == nil {
		t.Errorf("a type that cannot be filled is taken: %v, %v, %v, %v", number, hidden, list, behind)
	}
}
