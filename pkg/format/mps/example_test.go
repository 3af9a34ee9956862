package mps_test

import (
	"fmt"
	"strings"

	"stackelberg.example/bilevel/pkg/format/mps"
)

func ExampleRead() {
	_, err := mps.Read(strings.NewReader("ROWS\n N cost\n L budget\nCOLUMNS\n x cost 1 budgte 2\nENDATA\n"), mps.Options{})
	fmt.Println(err)
	// Output: line 5: there is no row "budgte"; did you mean "budget"?
}
