// Package builtin embeds the project's own dynamics network, which `make model`
// fits to the physics car and to nothing else.
package builtin

import (
	"bytes"
	_ "embed"

	"dmdmpc/pkg/nnmodel"
)

//go:embed model.npz
var model []byte

// Model returns the embedded network. It neither reads nor predicts roll.
func Model() (*nnmodel.Model, error) { return nnmodel.Read(bytes.NewReader(model), int64(len(model))) }

// Open returns the embedded network for the name "builtin", and otherwise the one in the named file.
func Open(name string) (*nnmodel.Model, error) {
	if name == "builtin" {
		return Model()
	}
	return nnmodel.Load(name)
}
