package cli

import (
	"fmt"
	"math"
	"strconv"
)

// number shows a figure to ten digits, and a dash for one that does not exist.
func number(v float64) string {
	switch {
	case math.IsNaN(v):
		return "-"
	case v == math.Trunc(v) && math.Abs(v) < 1e15:
		return strconv.FormatInt(int64(v), 10)
	}
	return strconv.FormatFloat(v, 'g', 10, 64)
}

// nullable is a figure for JSON, which has null for one that does not exist.
func nullable(v float64) *float64 {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return nil
	}
	return &v
}

// counted is "1 node" or "3 nodes".
func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// brief shows a figure to seven digits.
func brief(v float64) string {
	if math.IsNaN(v) || v == math.Trunc(v) {
		return number(v)
	}
	return fmt.Sprintf("%.7g", v)
}

func percent(share float64) string {
	if math.IsNaN(share) {
		return "-"
	}
	return fmt.Sprintf("%.3g%%", 100*share)
}
