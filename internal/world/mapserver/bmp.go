package mapserver

import (
	"encoding/binary"
	"errors"
	"slices"
)

// Where a BMP file has its fields.
const (
	bmpPixelsAt    = 10
	bmpWidth       = 18
	bmpHeight      = 22
	bmpDepth       = 28
	bmpCompression = 30
	bmpHeaderEnd   = 54
)

var errBMPCut = errors.New("the BMP is cut short")

// isPackedBMP recognises 8-bit run-length coding. GraphicsMagick writes a grey
// image so, and x/image/bmp does not read it.
func isPackedBMP(data []byte) bool {
	return len(data) > bmpHeaderEnd && string(data[:2]) == "BM" && data[bmpDepth] == 8 && data[bmpCompression] == 1
}

// unpackBMP returns the same file without that coding.
func unpackBMP(data []byte) ([]byte, error) {
	field := func(at int) int { return int(int32(binary.LittleEndian.Uint32(data[at:]))) }
	start, width, height := field(bmpPixelsAt), field(bmpWidth), field(bmpHeight)
	if err := checkSize(width, height); err != nil {
		return nil, err
	}
	if start < bmpHeaderEnd || start > len(data) {
		return nil, errBMPCut
	}
	stride := (width + 3) &^ 3
	plain := slices.Concat(data[:start], make([]byte, stride*height))
	plain[bmpCompression] = 0
	return plain, unpackRuns(plain[start:], stride, data[start:])
}

func unpackRuns(pixels []byte, stride int, runs []byte) error {
	const endOfRow, endOfImage, jump = 0, 1, 2
	for x, y := 0, 0; len(runs) >= 2; {
		count, code := int(runs[0]), int(runs[1])
		var run []byte
		switch runs = runs[2:]; {
		case count > 0:
			run = slices.Repeat([]byte{byte(code)}, count)
		case code == endOfRow:
			x, y = 0, y+1
		case code == endOfImage:
			return nil
		case len(runs) < code+code%2:
			return errBMPCut
		case code == jump:
			x, y, runs = x+int(runs[0]), y+int(runs[1]), runs[2:]
		default:
			run, runs = runs[:code], runs[code+code%2:]
		}
		if run == nil {
			continue
		} else if y >= len(pixels)/stride {
			return errors.New("the BMP is damaged: it has more rows than its header says")
		}
		x += copy(pixels[y*stride:][min(x, stride):stride], run)
	}
	return errBMPCut
}
