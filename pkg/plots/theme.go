package plots

import (
	"image/color"
	"math"
	"sync"

	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The colours are Okabe and Ito's, which readers with any common colour blindness can tell apart.
var (
	blue       = color.NRGBA{0x00, 0x72, 0xB2, 0xFF}
	vermillion = color.NRGBA{0xD5, 0x5E, 0x00, 0xFF}
	green      = color.NRGBA{0x00, 0x9E, 0x73, 0xFF}
	purple     = color.NRGBA{0xCC, 0x79, 0xA7, 0xFF}
	orange     = color.NRGBA{0xE6, 0x9F, 0x00, 0xFF}
	sky        = color.NRGBA{0x56, 0xB4, 0xE9, 0xFF}

	ink   = color.NRGBA{0x22, 0x22, 0x22, 0xFF}
	grey  = color.NRGBA{0x85, 0x8C, 0x94, 0xFF}
	faint = color.NRGBA{0xEA, 0xEC, 0xEE, 0xFF}
	white = color.NRGBA{0xFF, 0xFF, 0xFF, 0xFF}
)

// Lengths are in points.
const (
	pixel = vg.Inch / 96

	titleSize vg.Length = 11.5
	labelSize vg.Length = 10.5
	smallSize vg.Length = 9.5
	tinySize  vg.Length = 8.5
)

type shape int

const (
	noShape shape = iota
	circle
	square
	triangle
	diamond
	wedge
	star
)

type dash int

const (
	solid dash = iota
	dashed
	dotted
	dashDotted
)

func (d dash) pattern(width vg.Length) []vg.Length {
	unit := max(width, 1.2)
	return [][]vg.Length{nil, {4 * unit, 2 * unit}, {unit, 1.5 * unit}, {5 * unit, 1.5 * unit, unit, 1.5 * unit}}[d]
}

// style says how to draw a line (if width is set), an area (if fill is set) and markers (if shape is set).
type style struct {
	colour color.NRGBA
	width  vg.Length
	dash   dash
	arrows bool
	fill   color.NRGBA
	shape  shape
	radius vg.Length
	// hollow markers are white inside, and rings show what lies beneath.
	hollow, ring bool
}

// seriesStyle is the look of the k-th series of a chart.
func seriesStyle(k int) style {
	colours := []color.NRGBA{blue, vermillion, green, purple, orange, sky, ink, grey}
	return style{colour: colours[k%len(colours)], width: 1.6, dash: dash(k % 4), shape: circle + shape(k%5), radius: 3}
}

// overlayStyle starts with the colours that a plane leaves free.
func overlayStyle(k int) style {
	colours := []color.NRGBA{green, purple, orange, ink, sky, vermillion, blue}
	shapes := []shape{square, triangle, wedge, diamond, circle}
	return style{colour: colours[k%len(colours)], width: 1.5, shape: shapes[k%len(shapes)], radius: 4.2}
}

func (s style) line() style {
	s.shape = noShape
	return s
}

func (s style) markers() style {
	s.width = 0
	return s
}

// translucent lets what lies beneath show through.
func translucent(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(math.Round(255 * opacity))
	return c
}

// pale mixes a colour with white.
func pale(c color.NRGBA, strength float64) color.NRGBA {
	mix := func(v uint8) uint8 { return uint8(math.Round(255 - strength*float64(255-v))) }
	return color.NRGBA{mix(c.R), mix(c.G), mix(c.B), 0xFF}
}

var sans = font.Font{Typeface: "Liberation", Variant: "Sans"}

var typesetter = sync.OnceValue(func() text.Handler {
	face, err := sfnt.Parse(liberationsansregular.TTF)
	if err != nil {
		panic(err) // the font is compiled in
	}
	return text.Plain{Fonts: font.NewCache(font.Collection{{Font: sans, Face: face}})}
})

func lettering(size vg.Length) text.Style {
	return text.Style{Color: ink, Font: font.From(sans, size), Handler: typesetter()}
}

// outline returns the corners of a marker, scaled so that all shapes look equally large.
func (s shape) outline(centre vg.Point, radius vg.Length) []vg.Point {
	corners, turn, scale := 20, 0.0, 1.0
	switch s {
	case square:
		corners, turn, scale = 4, math.Pi/4, 1.25
	case triangle:
		corners, scale = 3, 1.35
	case wedge:
		corners, turn, scale = 3, math.Pi, 1.35
	case diamond:
		corners, scale = 4, 1.3
	case star:
		corners, scale = 10, 1.5
	}
	points := make([]vg.Point, corners)
	for k := range points {
		reach := scale * float64(radius)
		if s == star && k%2 == 1 {
			reach *= 0.45
		}
		sin, cos := math.Sincos(turn + 2*math.Pi*float64(k)/float64(corners))
		points[k] = centre.Add(vg.Point{X: vg.Length(reach * sin), Y: vg.Length(reach * cos)})
	}
	return points
}

// fitted is lettering that shrinks if the words are too wide for their room.
func fitted(size vg.Length, words string, room vg.Length) text.Style {
	if width := lettering(size).Width(words); width > room {
		size *= room / width
	}
	return lettering(size)
}
