package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// maxNumberBytes is enough to write any float64, or the difference of two, in full.
const maxNumberBytes = 1100

var powersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// Number reads a decimal number, with an E or a Fortran D exponent, or "inf" or "infinity".
// It never returns NaN.
func Number(text []byte) (float64, error) {
	if v, ok := shortDecimal(text); ok {
		return v, nil
	}
	if len(text) > maxNumberBytes {
		return 0, fmt.Errorf("%.20q... is too long for a number", text)
	}
	standard := StandardNumber(text)
	v, err := strconv.ParseFloat(standard, 64)
	switch {
	case errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q is too large a number", text)
	case math.IsNaN(v):
		return 0, fmt.Errorf("%q is not a number: NaN is not allowed", text)
	case err == nil && !strings.ContainsAny(standard, "_xX"):
		return v, nil
	case bytes.ContainsRune(text, ',') && len(bytes.Trim(text, "+-0123456789.,eEdD")) == 0:
		return 0, fmt.Errorf("%.40q is not a number: write a decimal point, not a decimal comma, and no thousands separator", text)
	}
	return 0, fmt.Errorf("%.40q is not a number", text)
}

// StandardNumber respells Fortran's exponent and the typographic minus and dash as [strconv] reads them.
func StandardNumber(text []byte) string {
	s := string(text)
	if i := strings.IndexAny(s, "dD"); i >= 0 {
		s = s[:i] + "e" + s[i+1:]
	}
	return strings.ReplaceAll(strings.ReplaceAll(s, "−", "-"), "–", "-")
}

// shortDecimal reads up to 15 digits with no exponent. They and the power of ten are
// exact in a float64, so the one division is correctly rounded.
func shortDecimal(text []byte) (float64, bool) {
	sign := int64(1)
	if len(text) > 0 && text[0] == '-' {
		sign, text = -1, text[1:]
	}
	if len(text) == 0 || len(text) > 15 {
		return 0, false
	}
	var digits int64
	decimals := -1
	for i, c := range text {
		switch {
		case c-'0' <= 9:
			digits = digits*10 + int64(c-'0')
		case c == '.' && decimals < 0 && len(text) > 1:
			decimals = len(text) - 1 - i
		default:
			return 0, false
		}
	}
	return float64(sign*digits) / powersOfTen[max(decimals, 0)], true
}

// NumberLength is the length of the unsigned number that text starts with, or 0. It takes
// in a decimal comma or a second point, so that [Number] can name the mistake.
func NumberLength(text []byte) int {
	digit := func(i int) bool { return i < len(text) && text[i]-'0' <= 9 }
	if !digit(0) && (!digit(1) || text[0] != '.') {
		return 0
	}
	n := 1
	for digit(n) || n < len(text) && (text[n] == '.' || text[n] == ',' && digit(n+1)) {
		n++
	}
	if n+1 >= len(text) || text[n]|0x20 != 'e' && text[n]|0x20 != 'd' {
		return n
	}
	end := n + 1
	if text[end] == '+' || text[end] == '-' {
		end++
	}
	if !digit(end) {
		return n
	}
	for digit(end) {
		end++
	}
	return end
}

// FormatNumber gives the shortest text that [Number] reads back as v.
func FormatNumber(v float64) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case math.IsInf(v, 1):
		return "inf"
	case math.IsInf(v, -1):
		return "-inf"
	case size < 1e-5 || size >= 1e15:
		return strconv.FormatFloat(v, 'e', -1, 64)
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

// IsNumberWord reports whether a word is "inf", "infinity" or "nan", and so cannot be a name.
func IsNumberWord(text []byte) bool {
	return bytes.EqualFold(text, []byte("inf")) || bytes.EqualFold(text, []byte("infinity")) || bytes.EqualFold(text, []byte("nan"))
}
