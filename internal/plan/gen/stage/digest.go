package stage

import (
	"crypto/sha256"
	"encoding/hex"
	"go/scanner"
	"go/token"
	"io/fs"
)

// digest sums the tokens of Go files, so that comments and line endings do not count.
// It is empty if a file cannot be read.
func digest(folder fs.FS, names []string) string {
	var tokens []byte
	for _, name := range names {
		text, err := fs.ReadFile(folder, name)
		if err != nil {
			return ""
		}
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile(name, -1, len(text)), text, nil, 0)
		for _, kind, literal := s.Scan(); kind != token.EOF; _, kind, literal = s.Scan() {
			tokens = append(append(tokens, kind.String()...), literal...)
		}
	}
	sum := sha256.Sum256(tokens)
	return hex.EncodeToString(sum[:])
}
