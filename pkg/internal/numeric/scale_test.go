package numeric

import (
	"math"
	"slices"
	"testing"
)

func TestNormalizeFindsTheSameIntegersInAnyUnit(t *testing.T) {
	want := []float64{6, -35, 0, 1001}
	for _, unit := range []float64{1, 12, 0.1, 1.0 / 7, 1e-4, 3.3e5} {
		values := slices.Clone(want)
		for k := range values {
			values[k] *= unit
		}
		if factor, integral := Normalize(values); !integral || !slices.Equal(values, want) || math.Abs(factor*unit-1) > 1e-14 {
			t.Errorf("unit %g: %v by %g", unit, values, factor)
		}
	}
}

func TestIrrationalDataAreNotRounded(t *testing.T) {
	values := []float64{1000 * math.Pi, 1000 * math.E, 1000 * math.Sqrt2}
	if factor, integral := Normalize(values); integral || values[0] != 1000*math.Pi*factor || values[0] > 4 {
		t.Errorf("%v by %g", values, factor)
	}
}

func TestCutoffKeepsTheNextIntegerAndPrunesTheIncumbent(t *testing.T) {
	for _, incumbent := range []float64{-1e12, -7, 0, 3, 1e9} {
		if cutoff := Cutoff(incumbent, 1); cutoff <= incumbent-1 || cutoff >= incumbent {
			t.Errorf("cutoff %v for %v", cutoff, incumbent)
		}
	}
}
