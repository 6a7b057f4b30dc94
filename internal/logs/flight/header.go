package flight

import (
	"bytes"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/logs/bag/raw"
	"dmdmpc/internal/pilot/memory"
	"dmdmpc/internal/world/track"
)

// Record is a flight record whose beginning has been read.
type Record struct {
	Setup
	Release, Architecture string
	Extensions            []string // the names of those that drove
	Warnings              []string

	path string
}

// ErrNotRecord is Open's error for a file that does not begin as a flight record.
var ErrNotRecord = errors.New("not a flight record")

var errHeaderRead = errors.New("the messages begin")

// Open reads what the pilot started from.
func Open(path string) (*Record, error) {
	h := header{metadata: map[string]map[string]string{}, attachments: map[string][]byte{}}
	r := &Record{path: path}
	err := scan(path, &h, h.keep)
	if err == nil || errors.Is(err, errHeaderRead) || raw.Survives(err) || errors.Is(err, mcap.ErrNotMCAP) {
		err = r.load(&h)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return r, nil
}

// header collects what precedes the first message.
type header struct {
	metadata    map[string]map[string]string
	attachments map[string][]byte
}

func (*header) Channel(*raw.Channel) bool { return false }
func (*header) Message(raw.Message) error { return errHeaderRead }

func (h *header) keep(record mcap.Record) error {
	switch r := record.(type) {
	case *mcap.Metadata:
		if r.Name == headerName || r.Name == parametersName {
			h.metadata[r.Name] = r.Metadata
		}
	case *mcap.Attachment:
		if r.Name == modelName || r.Name == trackName || r.Name == memoryName || r.Name == residualName || r.Name == rulesName {
			h.attachments[r.Name] = r.Data
		}
	}
	return nil
}

func (r *Record) load(h *header) error {
	about := h.metadata[headerName]
	if about == nil {
		return ErrNotRecord
	}
	if v, err := strconv.Atoi(about["format_version"]); err != nil || v < 1 || v > formatVersion {
		return fmt.Errorf("the flight record has format version %.20q, and this release reads up to version %d; use dmdmpc %.40s or later",
			about["format_version"], formatVersion, about["release"])
	}
	r.Kernel, r.Release, r.Architecture = about["kernel"], about["release"], about["architecture"]
	r.Extensions = strings.Fields(about["extensions"])
	snapshot := h.attachments[trackName]
	if h.attachments[modelName] == nil || snapshot == nil {
		return errors.New("the flight record lacks its model or its map")
	}
	if err := unpackChanges(&r.World, h.attachments); err != nil {
		return err
	}
	unpacked, err := new(raw.Inflater).Open("zstd", bytes.NewReader(snapshot))
	if err == nil {
		r.World.Track, err = track.ReadSnapshot(unpacked)
	}
	if err != nil {
		return fmt.Errorf("its map: %w", err)
	}
	if r.Values, r.Warnings, err = params.FromRecord(h.metadata[parametersName]); err != nil {
		return err
	}
	if data := h.attachments[memoryName]; data != nil {
		if r.World.Memory, err = memory.Parse(data, &r.Values); err != nil {
			return fmt.Errorf("its memory %w", err)
		}
	}
	return nil
}
