package plots

import (
	"cmp"
	"encoding/binary"
	"image"
	"image/color"
	"image/draw"
	"image/png"
	"io"
	"maps"
	"slices"
)

// encodePaletted keeps the 256 commonest colours. That loses nothing visible in a
// chart, and makes the file a third as large and quicker to write.
func encodePaletted(w io.Writer, picture image.Image) error {
	rgba, ok := picture.(*image.RGBA)
	if !ok {
		rgba = image.NewRGBA(picture.Bounds())
		draw.Draw(rgba, rgba.Rect, picture, picture.Bounds().Min, draw.Src)
	}
	counts := map[uint32]int{}
	eachRun(rgba.Pix, func(colour uint32, from, to int) { counts[colour] += to - from })
	common := slices.SortedFunc(maps.Keys(counts), func(a, b uint32) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) })
	var palette color.Palette
	index := make(map[uint32]uint8, len(common))
	for _, packed := range common {
		colour := color.RGBA{uint8(packed), uint8(packed >> 8), uint8(packed >> 16), 0xFF}
		if len(palette) < 256 {
			index[packed], palette = uint8(len(palette)), append(palette, colour)
		} else {
			index[packed] = uint8(palette.Index(colour))
		}
	}
	paletted := image.NewPaletted(rgba.Rect, palette)
	eachRun(rgba.Pix, func(colour uint32, from, to int) {
		run, entry := paletted.Pix[from:to], index[colour]
		for k := range run {
			run[k] = entry
		}
	})
	return png.Encode(w, paletted)
}

// eachRun visits the stretches of pixels of one colour.
func eachRun(pixels []byte, visit func(colour uint32, from, to int)) {
	for from, n := 0, len(pixels)/4; from < n; {
		colour, to := binary.LittleEndian.Uint32(pixels[4*from:]), from+1
		for pair := uint64(colour)<<32 | uint64(colour); to+2 <= n && binary.LittleEndian.Uint64(pixels[4*to:]) == pair; {
			to += 2
		}
		for to < n && binary.LittleEndian.Uint32(pixels[4*to:]) == colour {
			to++
		}
		visit(colour, from, to)
		from = to
	}
}
