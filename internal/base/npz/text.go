package npz

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode/utf32"
)

const maxTextBytes = 256

// ErrNotText is what ReadText returns for an array of another type.
var ErrNotText = errors.New("is not a string")

// NewText names an ASCII string, to be written among arrays of T.
func NewText[T Float](name, text string) Entry[T] { return Entry[T]{name: name, text: text} }

func writeText(w io.Writer, text string) (int, error) {
	wide, err := utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewEncoder().Bytes([]byte(text))
	if err != nil {
		return 0, err
	}
	return w.Write(append(npyHeader(fmt.Sprintf("<U%d", len(text)), ""), wide...))
}

// ReadText returns the start of a string that NumPy saved from a str or from bytes.
func ReadText(a *Archive, name string) (string, error) {
	if !a.Has(name) {
		return "", fmt.Errorf("no array %s: %s", name, a.Contents())
	}
	raw, err := a.files[name].Open()
	if err != nil {
		return "", fmt.Errorf("array %s: %w", name, err)
	}
	defer func() { _ = raw.Close() }()
	r := bufio.NewReader(raw)
	header, err := readHeader(r)
	if err != nil {
		return "", fmt.Errorf("array %s: %w", name, err)
	}
	data := io.LimitReader(r, maxTextBytes)
	switch kind := strings.TrimRight(strings.Trim(header.Descr.Type, `'"`), "0123456789"); kind {
	case "<U":
		data = utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM).NewDecoder().Reader(data)
	case "|S":
	default:
		return "", fmt.Errorf("array %s %w: its type is %.20q", name, ErrNotText, kind)
	}
	text, err := io.ReadAll(data)
	if err != nil {
		return "", fmt.Errorf("array %s: %w", name, err)
	}
	return strings.TrimRight(string(text), "\x00"), nil
}
