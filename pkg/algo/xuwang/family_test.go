package xuwang_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"

	"stackelberg.example/bilevel/internal/checkout"
	"stackelberg.example/bilevel/pkg/algo/xuwang"
	"stackelberg.example/bilevel/pkg/bilevel"
	"stackelberg.example/bilevel/pkg/internal/testproblems"
	"stackelberg.example/bilevel/pkg/solve"
)

// solveFamily solves the paper's public instances of one size, and checks each result against the published optimum.
func solveFamily(t testing.TB, size int, limit time.Duration) (results []*solve.Result) {
	dir := checkout.Shared(t, "instances", "benchmark")
	text, err := os.ReadFile(filepath.Join(dir, "reference.csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records {
		name, file := record[1], record[2]
		if !strings.HasPrefix(name, fmt.Sprintf("bmilplib_%d_", size)) {
			continue
		}
		optimum, err := strconv.ParseFloat(record[5], 64)
		if err != nil {
			t.Fatal(err)
		}
		p, err := bilevel.Read(filepath.Join(dir, file))
		if err != nil {
			t.Fatal(err)
		}
		got := testproblems.Solve(t, xuwang.Algorithm{}, p, solve.Options{TimeLimit: limit})
		t.Logf("%s: %s, %.4f, %d nodes, %.2f s", name, got.Status, got.Objective, got.Nodes, got.Seconds)
		const printed = 1e-5 // the reference has six decimals
		if got.Objective < optimum-printed || got.Bound > optimum+printed || got.Status == solve.Infeasible {
			t.Errorf("%s is %s at %v with bound %v, but its optimum is %v", name, got.Status, got.Objective, got.Bound, optimum)
		}
		results = append(results, got)
	}
	if len(results) == 0 {
		t.Fatalf("no instance of size %d", size)
	}
	return results
}

func TestPublishedOptimaOfSizeTen(t *testing.T) {
	for _, got := range solveFamily(t, 10, 0) {
		if got.Status != solve.Optimal {
			t.Errorf("%s is %s", got.Problem.Name, got.Status)
		}
	}
}

// BenchmarkFamily gives the table of docs/algorithms/xu-wang.md.
func BenchmarkFamily(b *testing.B) {
	for size := 10; size <= 310; size += 50 {
		b.Run(strconv.Itoa(size), func(b *testing.B) {
			for b.Loop() {
				results := solveFamily(b, size, 30*time.Second)
				solved, longest := 0.0, 0.0
				for _, got := range results {
					if got.Status == solve.Optimal {
						solved, longest = solved+1, math.Max(longest, got.Seconds)
					}
				}
				b.ReportMetric(float64(len(results)), "instances")
				b.ReportMetric(solved, "solved")
				b.ReportMetric(longest, "longest-s")
			}
		})
	}
}
