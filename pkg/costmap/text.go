package costmap

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const headerNumbers = 5

// readText reads the older format: x min, x max, y min, y max, pixels per
// metre and the cells, between any white space.
func readText(r io.ReaderAt, size int64) (*Map, error) {
	text := transform.NewReader(io.NewSectionReader(r, 0, size), unicode.BOMOverride(transform.Nop))
	words := bufio.NewScanner(text)
	words.Split(bufio.ScanWords)

	var numbers []float64
	for len(numbers) < headerNumbers {
		v, err := nextNumber(words, 64)
		if errors.Is(err, io.EOF) {
			err = fmt.Errorf("the file ends after %d numbers", len(numbers))
		}
		if err != nil {
			return nil, fmt.Errorf("neither an .npz archive nor a text map, which starts with x min, x max, y min, y max and pixels per metre: %w", err)
		}
		numbers = append(numbers, v)
	}
	h, err := newHeader(numbers)
	if err != nil {
		return nil, err
	}
	limit := h.mostCells()
	cells := make([]float32, 0, min(int64(limit), size/2)) // a cell takes two bytes or more
	for {
		v, err := nextNumber(words, 32)
		switch {
		case errors.Is(err, io.EOF):
			return h.fill(cells)
		case err != nil:
			return nil, fmt.Errorf("cell %d: %w", len(cells)+1, err)
		case len(cells) == limit:
			return nil, fmt.Errorf("the file holds more than %d cells, but %s", limit, h)
		}
		cells = append(cells, float32(v))
	}
}

func nextNumber(words *bufio.Scanner, bits int) (float64, error) {
	if !words.Scan() {
		if err := words.Err(); err != nil {
			return 0, err
		}
		return 0, io.EOF
	}
	v, err := strconv.ParseFloat(string(words.Bytes()), bits)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, fmt.Errorf("%.24q is not a finite number (write decimal points, and spaces between numbers)", words.Text())
	}
	return v, nil
}
