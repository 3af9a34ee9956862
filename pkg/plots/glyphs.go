package plots

import (
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlinedText fills text as shapes. gonum's PDF canvas would garble all
// but Latin-1, such as ≤ and ε, and its image canvas would blur.
type outlinedText struct{ vg.Canvas }

func (c outlinedText) FillString(face font.Face, at vg.Point, text string) {
	var (
		buffer   sfnt.Buffer
		path     vg.Path
		previous sfnt.GlyphIndex
	)
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	for k, r := range text {
		// Each error below leaves a zero, which draws the font's box for a missing glyph, or nothing.
		glyph, _ := face.Face.GlyphIndex(&buffer, r)
		if k > 0 {
			kerning, _ := face.Face.Kern(&buffer, previous, glyph, em, xfont.HintingNone)
			at.X += vg.Length(kerning) * unit
		}
		segments, _ := face.Face.LoadGlyph(&buffer, glyph, em, nil)
		path = appendGlyph(path, segments, at, unit)
		advance, _ := face.Face.GlyphAdvance(&buffer, glyph, em, xfont.HintingNone)
		at.X, previous = at.X+vg.Length(advance)*unit, glyph
	}
	if len(path) > 0 {
		c.Fill(path)
	}
}

func appendGlyph(path vg.Path, segments sfnt.Segments, origin vg.Point, unit vg.Length) vg.Path {
	for _, s := range segments {
		var p [3]vg.Point
		for k, arg := range s.Args {
			p[k] = origin.Add(vg.Point{X: vg.Length(arg.X), Y: -vg.Length(arg.Y)}.Scale(unit))
		}
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(p[0])
		case sfnt.SegmentOpLineTo:
			path.Line(p[0])
		case sfnt.SegmentOpQuadTo: // PDF has cubic curves only
			pull := p[0].Scale(2.0 / 3)
			path.CubeTo(pull.Add(path[len(path)-1].Pos.Scale(1.0/3)), pull.Add(p[1].Scale(1.0/3)), p[1])
		case sfnt.SegmentOpCubeTo:
			path.CubeTo(p[0], p[1], p[2])
		}
	}
	return path
}
