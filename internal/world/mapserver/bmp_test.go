package mapserver

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"image"
	"strings"
	"testing"

	"golang.org/x/image/bmp"

	"dmdmpc/internal/base/must"
)

// packedBMP has run-length coded pixels, in which 0 is black and 1 is white.
func packedBMP(width, height uint32, runs string) string {
	const pixelsAt = 14 + 40 + 8
	header := []uint32{pixelsAt + uint32(len(runs)), 0, pixelsAt, 40, width, height, 1 | 8<<16, 1, uint32(len(runs)), 0, 0, 2, 0, 0, 0xffffff}
	return string(must.Get(binary.Append([]byte("BM"), binary.LittleEndian, header))) + runs
}

func TestPlainBMP(t *testing.T) {
	box := image.Rect(0, 0, 2, 2)
	for _, picture := range []image.Image{
		&image.Gray{Pix: []byte{0, 255, 255, 255}, Stride: 2, Rect: box},
		&image.RGBA{Pix: append([]byte{0, 0, 0}, bytes.Repeat([]byte{255}, 13)...), Stride: 8, Rect: box},
	} {
		var file bytes.Buffer
		must.Do(bmp.Encode(&file, picture))
		wantFree(t, cleanYAML, file.String(), "..#.")
	}
}

func TestRunLengthCodedBMP(t *testing.T) {
	for runs, want := range map[string]string{
		"\x02\x01\x01\x00\x00\x00" + "\x03\x01\x00\x00" + "\x00\x01": "..#...",
		"\x04\x01\x00\x00" + "\x01\x00\x03\x01\x00\x01":              "...#..", // rows padded to four pixels
		"\x00\x03\x01\x00\x01\x00\x00\x00" + "\x03\x01\x00\x01":      ".#....", // three as they are, and a pad
		"\x01\x01\x00\x02\x01\x01\x01\x01\x00\x01":                   ".####.", // a jump
	} {
		wantFree(t, cleanYAML, packedBMP(3, 2, runs), want)
	}
	for _, c := range [][2]string{
		{packedBMP(3, 2, "\x03\x01\x00\x00"), "cut short"},
		{packedBMP(3, 2, "\x00\x05\x01"), "cut short"},
		{packedBMP(3, 2, "\x00\x02\x01"), "cut short"},
		{packedBMP(3, 2, "")[:58], "cut short"},
		{packedBMP(3, 1, "\x00\x00\x01\x01\x00\x01"), "more rows"},
		{packedBMP(1, 1, "\x01\x07\x00\x01"), "palette"},
		{packedBMP(99999, 99999, "\x00\x01"), "outside the limits"},
		{strings.Replace(packedBMP(1, 1, "\x00\x01"), "\x01\x00\x08", "\x01\x00\x04", 1), "save it as PNG"},
	} {
		if _, err := load(t, cleanYAML, c[0]); !strings.Contains(fmt.Sprint(err), c[1]) {
			t.Errorf("got %v, want %q", err, c[1])
		}
	}
}

func TestAnImageIsLimitedOnEachSide(t *testing.T) {
	if _, err := decodeImage([]byte(encode(t, image.NewGray(image.Rect(0, 0, maxSide+1, 1))))); err == nil || !strings.Contains(err.Error(), "65536 on a side") {
		t.Error(err)
	}
}
