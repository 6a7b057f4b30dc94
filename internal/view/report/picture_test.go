package report

import (
	"encoding/xml"
	"math"
	"os"
	"path/filepath"
	"testing"
	"time"

	"dmdmpc/internal/car/vehicle"
)

func TestAnSVGNameGivesThePictureAlone(t *testing.T) {
	var r Run
	path := filepath.Join(t.TempDir(), "lap.SVG")
	if err := r.Save(path); err == nil {
		t.Error("an empty run gave a picture")
	}
	for i := range 600 {
		sin, cos := math.Sincos(float64(i) / 100)
		r.Car(time.Duration(i)*20*time.Millisecond, vehicle.State{X: 10 * cos, Y: 10 * sin, VX: 2 + float64(i)/100})
	}
	if err := r.Save(path); err != nil {
		t.Fatal(err)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	var picture struct {
		XMLName xml.Name   `xml:"http://www.w3.org/2000/svg svg"`
		Paths   []struct{} `xml:"g>path"`
	}
	if err := xml.Unmarshal(data, &picture); err != nil || len(picture.Paths) != len(speedColours)+1 {
		t.Errorf("%v; %d paths, want one for each colour and the scale bar", err, len(picture.Paths))
	}
}
