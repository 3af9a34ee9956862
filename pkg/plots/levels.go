package plots

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"

	"stackelberg.example/bilevel/pkg/internal/numeric"
)

// Levels colours places by a value each, such as a price, in the classes that rising steps divide. Higher classes are
// darker and larger. The legend names every class, so that maps with the same steps can stand [Beside] each other.
func (f *Figure) Levels(name string, places []Place, values []float64, steps ...float64) *Figure {
	if len(values) != len(places) {
		return f.fail("there are %d values of %q for %d places", len(values), name, len(places))
	}
	var at []point
	for _, place := range places {
		at = append(at, xy(place.X, place.Y))
	}
	return f.levels(name, at, values, steps)
}

func (f *Figure) levels(name string, at []point, values, steps []float64) *Figure {
	for k, step := range steps {
		if !numeric.Finite(step) || k > 0 && step <= steps[k-1] {
			return f.fail("the steps %v of %q must be finite and rise", steps, name)
		}
	}
	for class := range len(steps) + 1 {
		f.name(className(name, steps, class), classStyle(class, len(steps)))
	}
	for k, where := range at {
		if !numeric.Finite(values[k]) {
			continue
		}
		// A value that is a step but for rounding belongs above it.
		class, _ := slices.BinarySearch(steps, values[k]+numeric.Feasibility)
		f.trace(highlights, "", classStyle(class, len(steps)), where)
	}
	return f
}

func className(name string, steps []float64, class int) string {
	switch {
	case len(steps) == 0:
		return name
	case class == 0:
		return name + " under " + brief(steps[0])
	case class == len(steps):
		return brief(steps[class-1]) + " or more"
	}
	return brief(steps[class-1]) + " to " + brief(steps[class])
}

func classStyle(class, steps int) style {
	share := float64(class) / float64(max(steps, 1))
	from, to, along := pale(orange, 0.45), vermillion, 1.5*share
	if along > 1 {
		from, to, along = vermillion, ink, 1.3*(along-1)
	}
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + along*(float64(b)-float64(a))) }
	return style{colour: color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 0xFF}, shape: circle, radius: 4.5 + 3*vg.Length(share)}
}
