package plots_test

import (
	"io"
	"log"
	"testing"

	"stackelberg.example/bilevel/datasets"
	"stackelberg.example/bilevel/pkg/plots"
)

// Outside a notebook, Show prints the figure's description.
func ExamplePlane() {
	p, err := datasets.Load("moore-bard-1990-ex1")
	if err != nil {
		log.Fatal(err)
	}
	plots.Plane(p, plots.InducibleRegion, plots.Optimum).Titled("Example 1").Mark("relaxation", []float64{8, 1}).Show()
	// Output: [Example 1. A plot of y (follower, who wants it low) against x (leader). It shows: inducible region; optimum; leader's level line; relaxation. At (2, 2): F = 22.]
}

func ExampleLines() {
	plots.Lines("Price of a budget", "budget", "profit", plots.Series{Name: "follower", X: []float64{0, 10, 20}, Y: []float64{90, 60, 45}}).Show()
	// Output: [Price of a budget. A plot of profit against budget. It shows: follower.]
}

func BenchmarkPlane(b *testing.B) {
	p, err := datasets.Load("moore-bard-1990-ex1")
	for err == nil && b.Loop() {
		err = plots.Plane(p).Encode(io.Discard, "png")
	}
	if err != nil {
		b.Fatal(err)
	}
}
