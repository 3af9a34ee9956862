package plots

import (
	"bytes"
	"fmt"
	"html"
	"image/color"
	"io"
	"math"
	"path/filepath"
	"strings"
	"unicode"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"stackelberg.example/bilevel/internal/atomicfile"
	"stackelberg.example/bilevel/pkg/display"
)

// pngDPI is twice a screen's, which keeps lines sharp on dense ones.
const pngDPI = 192

// Show displays the figure in a notebook, and its description elsewhere.
// It panics if [Figure.Err] is not nil, so that the cell fails.
func (f *Figure) Show() {
	// A PNG shows in a notebook that is not yet trusted, where an SVG does not.
	// Going past Encode keeps the other formats out of a cell's program, which then links sooner.
	var image bytes.Buffer
	l, err := f.checkedLayout()
	if err == nil {
		err = f.encodePNG(&image, l)
	}
	if err != nil {
		panic(err)
	}
	display.Picture{PNG: image.Bytes(), Alt: f.description(), Width: int(math.Round(float64(l.page.X / pixel)))}.Show()
}

// Save writes the figure, whole or not at all, in the format that the path ends in: .png, .svg or .pdf.
func (f *Figure) Save(path string) error {
	var content bytes.Buffer
	if err := f.Encode(&content, strings.TrimPrefix(filepath.Ext(path), ".")); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return atomicfile.WriteFile(path, content.Bytes())
}

// Encode writes the figure as "png", "svg" or "pdf".
func (f *Figure) Encode(w io.Writer, format string) error {
	l, err := f.checkedLayout()
	if err != nil {
		return err
	}
	switch strings.ToLower(format) {
	case "png":
		return f.encodePNG(w, l)
	case "pdf":
		canvas := vgpdf.New(l.page.X, l.page.Y)
		f.draw(outlinedText{straightColours{canvas}}, l)
		_, err := canvas.WriteTo(w)
		return err
	case "svg":
		return f.encodeSVG(w, l)
	}
	return fmt.Errorf("plots: the format %q is not png, svg or pdf", format)
}

func (f *Figure) checkedLayout() (layout, error) {
	if f.err != nil {
		return layout{}, f.err
	}
	for _, part := range f.parts() {
		switch v := part.view(); {
		case part.x.log && v.XMin <= 0, part.y.log && v.YMin <= 0:
			return layout{}, fmt.Errorf("plots: a logarithmic axis must start above zero, but the window is %+v", v)
		case math.IsInf(v.XMax-v.XMin, 0), math.IsInf(v.YMax-v.YMin, 0):
			return layout{}, fmt.Errorf("plots: the values span %+v, which is too wide to draw", v)
		}
	}
	return f.layout(), nil
}

func (f *Figure) encodePNG(w io.Writer, l layout) error {
	canvas := vgimg.NewWith(vgimg.UseWH(l.page.X, l.page.Y), vgimg.UseDPI(pngDPI))
	f.draw(outlinedText{canvas}, l)
	return encodePaletted(w, canvas.Image())
}

// straightColours mends gonum's PDF canvas, which takes premultiplied colours for straight ones and so darkens tints.
type straightColours struct{ vg.Canvas }

func (c straightColours) SetColor(colour color.Color) {
	c.Canvas.SetColor(color.RGBA(color.NRGBAModel.Convert(colour).(color.NRGBA)))
}

func (f *Figure) encodeSVG(w io.Writer, l layout) error {
	canvas := &measuredText{Canvas: vgsvg.New(l.page.X, l.page.Y)}
	canvas.SetColor(white) // the other formats start white
	canvas.Fill(vg.Rectangle{Max: l.page}.Path())
	f.draw(canvas, l)
	var drawing strings.Builder
	if _, err := canvas.WriteTo(&drawing); err != nil {
		return err
	}
	// Users' words are escaped, so these patterns match only the canvas's own markup.
	parts := strings.Split(drawing.String(), "<text ")
	for k, width := range canvas.widths {
		parts[k+1] = fmt.Sprintf(`<text textLength="%.2f" lengthAdjust="spacingAndGlyphs" %s`, width, parts[k+1])
	}
	svg := strings.ReplaceAll(strings.Join(parts, ""), `"font-family:Liberation Sans`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif`)
	svg = strings.Replace(svg, "<g ", "<title>"+html.EscapeString(f.description())+"</title>\n<g ", 1)
	_, err := io.WriteString(w, strings.Map(legalInXML, svg))
	return err
}

// measuredText notes the width of each text, so that a viewer with other fonts can be held to it.
type measuredText struct {
	*vgsvg.Canvas
	widths []vg.Length
}

func (c *measuredText) FillString(face font.Face, at vg.Point, text string) {
	c.widths = append(c.widths, face.Width(text))
	c.Canvas.FillString(face, at, text)
}

func legalInXML(r rune) rune {
	if unicode.IsControl(r) && r != '\n' || r == 0xFFFE || r == 0xFFFF {
		return ' '
	}
	return r
}
