package flight

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"dmdmpc/internal/car/hybrid"
	"dmdmpc/internal/pilot"
	"dmdmpc/pkg/nnmodel"
)

// An attachment is a file inside a record.
type attachment struct {
	name, mediaType string
	data            []byte
}

// loadedPrefix starts the names of the attachments that belong to the Load which follows them.
const loadedPrefix = "loaded/"

// packChanges returns the networks and the rules of w that differ from those of was.
func packChanges(was, w *pilot.World) (files []attachment, err error) {
	pack := func(name, mediaType string, write func(io.Writer) error) {
		var data bytes.Buffer
		err = errors.Join(err, write(&data))
		files = append(files, attachment{name, mediaType, data.Bytes()})
	}
	if w.Model != was.Model || w.Residual != was.Residual {
		pack(modelName, "application/zip", w.Model.Write)
		if w.Residual != nil {
			pack(residualName, "application/zip", w.Residual.Write)
		}
	}
	if w.Rules != was.Rules {
		pack(rulesName, "application/json", func(to io.Writer) error { return json.NewEncoder(to).Encode(w.Rules) })
	}
	return files, err
}

// unpackChanges is the reverse. The files are given by name.
func unpackChanges(w *pilot.World, files map[string][]byte) (err error) {
	if data := files[modelName]; data != nil {
		w.Residual = nil
		if w.Model, err = nnmodel.Read(bytes.NewReader(data), int64(len(data))); err != nil {
			return fmt.Errorf("its model: %w", err)
		}
	}
	if data := files[residualName]; data != nil {
		if w.Residual, err = hybrid.Read(bytes.NewReader(data), int64(len(data))); err != nil {
			return fmt.Errorf("its residual network: %w", err)
		}
	}
	if data := files[rulesName]; data != nil {
		w.Rules = nil // or they would be overwritten where they are in use
		if err := json.Unmarshal(data, &w.Rules); err != nil {
			return fmt.Errorf("its zones or line: %w", err)
		}
	}
	return nil
}
