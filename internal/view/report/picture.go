package report

import (
	_ "embed"
	"errors"
	"html/template"
	"io"
)

var (
	//go:embed picture.svg
	pictureSource string

	pictureTemplate = template.Must(template.New("picture").Parse(pictureSource))
)

// writePicture writes the view from above alone, as SVG.
func (r *Run) writePicture(w io.Writer) error {
	p := r.plan()
	if p == nil {
		return errors.New("there is neither a path nor a track to draw")
	}
	return pictureTemplate.Execute(w, p)
}
