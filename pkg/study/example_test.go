package study_test

import (
	"context"
	"fmt"

	"stackelberg.example/bilevel/pkg/study"
)

func ExampleStudy_Run() {
	rows, err := study.SaharidisTable.Run(context.Background(), study.Quick, nil)
	if err != nil {
		panic(err)
	}
	for _, row := range rows.Where("solver", "exact") {
		fmt.Printf("%s: %s, %.2f\n", row.Instance, row.Status, row.Objective)
	}
	// Output:
	// wen-yang-1990: optimal, -1011.67
	// bard-1983: optimal, 41.20
	// hansen-jaumard-savard-1992: optimal, 18.40
	// haurie-savard-white-1990: optimal, -27.00
}
