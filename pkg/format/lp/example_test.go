package lp_test

import (
	"fmt"
	"log"
	"strings"

	"stackelberg.example/bilevel/pkg/format/lp"
)

func ExampleRead() {
	p, err := lp.Read(strings.NewReader("maximize\n x + 2 y\nsubject to\n band: 2 <= x + y <= 9\ngeneral\n y\nend"))
	if err != nil {
		log.Fatal(err)
	}
	row := p.Rows[0]
	fmt.Println(p.Leader.Sense, row.Name, row.Lower, row.Upper, p.Vars[1].Integer)
	// Output: max band 2 9 true
}
