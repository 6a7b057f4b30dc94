package mapserver

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // for image.Decode
	_ "image/png"
	"io"
	"math"
	"os"
	"strings"

	"golang.org/x/image/bmp"
)

const (
	maxPixels     = 1 << 26
	maxSide       = 1 << 16 // as for a costmap
	maxImageBytes = 1 << 29
)

func readImage(path string) (image.Image, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() || info.Size() > maxImageBytes {
		return nil, fmt.Errorf("not a plain file within the limit of %d MiB", maxImageBytes>>20)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return decodeImage(data)
}

func decodeImage(data []byte) (image.Image, error) {
	if len(data) > 2 && data[0] == 'P' && strings.IndexByte("2356", data[1]) >= 0 {
		channels := 1
		if data[1] == '3' || data[1] == '6' {
			channels = 3
		}
		return decodePGM(bufio.NewReader(bytes.NewReader(data[2:])), data[1] < '5', channels)
	}
	if isPackedBMP(data) {
		var err error
		if data, err = unpackBMP(data); err != nil {
			return nil, err
		}
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if errors.Is(err, bmp.ErrUnsupported) {
		return nil, errors.New("a kind of BMP that cannot be read: save it as PNG")
	}
	if errors.Is(err, image.ErrFormat) {
		if bytes.HasPrefix(data, []byte("version https://git-lfs")) {
			return nil, errors.New("a Git LFS pointer, not the image itself: run git lfs pull")
		}
		return nil, errors.New("not a PGM, PPM, PNG, BMP or JPEG image")
	}
	if err != nil {
		return nil, err
	}
	if err := checkSize(config.Width, config.Height); err != nil {
		return nil, err
	}
	picture, _, err := image.Decode(bytes.NewReader(data))
	return picture, err
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 || max(width, height) > maxSide || width > maxPixels/height {
		return fmt.Errorf("%d × %d pixels is outside the limits of 1 to %d on a side, and %d in all", width, height, maxSide, maxPixels)
	}
	return nil
}

// decodePGM reads a Netpbm greymap or pixmap from after its two-letter mark. The plain
// form spells its pixels in decimal.
func decodePGM(r *bufio.Reader, plain bool, channels int) (image.Image, error) {
	var header [3]int
	for i := range header {
		var err error
		if header[i], err = readDecimal(r); err != nil {
			return nil, fmt.Errorf("bad PGM header: %w", err)
		}
	}
	width, height, white := header[0], header[1], header[2]
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	if white < 1 || white > math.MaxUint16 {
		return nil, fmt.Errorf("bad PGM header: a greatest value of %d", white)
	}
	if !plain && channels == 1 && white == math.MaxUint8 { // as map_saver writes it
		picture := image.NewGray(image.Rect(0, 0, width, height))
		if n, err := io.ReadFull(r, picture.Pix); err != nil {
			return nil, fmt.Errorf("cut short or damaged at pixel %d of %d: %w", n+1, width*height, err)
		}
		return picture, nil
	}
	picture := image.NewGray16(image.Rect(0, 0, width, height))
	for i := range width * height {
		v, err := readPixel(r, plain, white)
		for c := 1; c < channels && err == nil; c++ {
			var next int
			next, err = readPixel(r, plain, white)
			v += next
		}
		v /= channels
		if err != nil {
			return nil, fmt.Errorf("cut short or damaged at pixel %d of %d: %w", i+1, width*height, err)
		}
		if v > white {
			return nil, fmt.Errorf("pixel %d is %d, above the greatest value of %d", i+1, v, white)
		}
		picture.SetGray16(i%width, i/width, color.Gray16{Y: uint16(uint32(v) * math.MaxUint16 / uint32(white))})
	}
	return picture, nil
}

func readPixel(r *bufio.Reader, plain bool, white int) (int, error) {
	if plain {
		return readDecimal(r)
	}
	first, err := r.ReadByte()
	if err != nil || white <= math.MaxUint8 {
		return int(first), err
	}
	second, err := r.ReadByte()
	return int(first)<<8 | int(second), err
}

// readDecimal skips white space and comments, and reads a number and the one
// separator after it.
func readDecimal(r *bufio.Reader) (int, error) {
	const maxDigits = 9
	value, digits := 0, 0
	for {
		b, err := r.ReadByte()
		if b == '#' {
			_, err = r.ReadString('\n')
			b = '\n'
		}
		switch {
		case err != nil && digits > 0:
			return value, nil
		case err != nil:
			return 0, io.ErrUnexpectedEOF
		case b >= '0' && b <= '9' && digits < maxDigits:
			value, digits = 10*value+int(b-'0'), digits+1
		case b != ' ' && (b < '\t' || b > '\r'):
			return 0, fmt.Errorf("%q in a number", b)
		case digits > 0:
			return value, nil
		}
	}
}
