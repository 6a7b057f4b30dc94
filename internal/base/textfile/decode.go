// Package textfile reads text files and tables as people save them.
package textfile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Read returns the decoded text of the file at path, which may hold at most
// limit bytes. Its errors name the file.
func Read(path string, limit int64) (string, error) {
	text, err := read(path, limit)
	if err != nil {
		if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
			err = pathErr.Err
		}
		return "", fmt.Errorf("%s: %w", path, err)
	}
	return text, nil
}

func read(path string, limit int64) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	tooLarge := fmt.Errorf("larger than the limit of %d bytes", limit)
	if info, err := file.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > limit {
		return "", tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if err != nil {
		return "", err
	}
	if int64(len(data)) > limit {
		return "", tooLarge
	}
	return Decode(data)
}

// Decode turns UTF-8, or UTF-16 with a byte-order mark, into UTF-8 whose lines
// end in "\n". A legacy code page cannot be identified, so its bytes beyond ASCII
// become U+FFFD: harmless in a comment or a title, and plainly wrong in a value.
func Decode(data []byte) (string, error) {
	data, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), data)
	if err != nil || bytes.IndexByte(data, 0) >= 0 {
		return "", errors.New("not a text file in UTF-8, or in UTF-16 with a byte-order mark")
	}
	return strings.ReplaceAll(strings.ReplaceAll(strings.ToValidUTF8(string(data), "\uFFFD"), "\r\n", "\n"), "\r", "\n"), nil
}
