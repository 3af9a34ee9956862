package auxfile_test

import (
	"fmt"
	"log"
	"strings"

	"stackelberg.example/bilevel/pkg/format/auxfile"
	"stackelberg.example/bilevel/pkg/format/lp"
)

func ExampleFile_Apply() {
	single, err := lp.Read(strings.NewReader("minimize\n x - y\nsubject to\n room: y - 2 x <= 3\nend"))
	if err != nil {
		log.Fatal(err)
	}
	aux, err := auxfile.Read(strings.NewReader("N 1  M 1  LC y  LR room  LO 1  OS -1"))
	if err != nil {
		log.Fatal(err)
	}
	p, err := aux.Apply(single)
	if err != nil {
		log.Fatal(err)
	}
	for _, v := range p.Vars {
		fmt.Println(v.Name, v.Level)
	}
	// Output:
	// x leader
	// y follower
}
