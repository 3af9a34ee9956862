package display

import "stackelberg.example/bilevel/internal/textfile"

// Picture is an image with a description for those who cannot see it.
type Picture struct {
	PNG []byte
	// Alt describes the image. It is all that is shown outside a notebook.
	Alt string
	// Width is in screen pixels. Zero means the image's own; half of that is sharp on a dense screen.
	Width int
}

// Show displays the picture.
func (p Picture) Show() { publish(p.frame()) }

func (p Picture) frame() frame {
	about := map[string]any{"alt": textfile.OneLine(p.Alt)}
	if p.Width > 0 {
		about["width"] = p.Width
	}
	return frame{
		Data:     map[string]any{pngType: p.PNG, plainType: "[" + textfile.OneLine(p.Alt) + "]"},
		Metadata: map[string]any{pngType: about},
	}
}
