package solution_test

import (
	"fmt"
	"log"
	"strings"

	"stackelberg.example/bilevel/pkg/format/solution"
)

func ExampleRead() {
	file, err := solution.Read(strings.NewReader("# from another solver\nx = 2\ny = 1.5\n"))
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(file.Values)
	// Output: map[x:2 y:1.5]
}
