package flight

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/klauspost/compress/zstd"

	"dmdmpc/internal/base/cdr"
	"dmdmpc/internal/base/params"
	"dmdmpc/internal/base/version"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/logs/bag/mcap"
	"dmdmpc/internal/pilot"
	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/plan/extend"
)

// writer turns events into MCAP.
type writer struct {
	file          io.WriteCloser
	mcap          *mcap.Writer
	values        params.Values // as the file has them so far
	extensions    []string
	kernel        string
	track, memory bytes.Buffer
	files         []attachment // the others that the record begins with
	world         pilot.World  // as the file has it so far
	err           error
	channels      [kinds]uint16
	buf           []byte
}

// newWriter packs the model and the track, which takes CPU and so precedes the drive. It does not touch the disk.
func newWriter(s Setup, file io.WriteCloser) (*writer, error) {
	w := &writer{file: file, values: s.Values, kernel: s.Kernel, extensions: extend.Names(s.World.Extensions)}
	packer, err := zstd.NewWriter(&w.track, zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
	if err != nil {
		return nil, err
	}
	if m := s.World.Memory; m != nil {
		err = m.Write(&w.memory)
	}
	files, packErr := packChanges(&pilot.World{}, &s.World)
	w.files, w.world = files, s.World
	return w, errors.Join(err, packErr, s.World.Track.WriteSnapshot(packer), packer.Close())
}

func (w *writer) begin() {
	w.mcap = mcap.NewWriter(w.file)
	w.mcap.Metadata(headerName, map[string]string{
		"format_version": strconv.Itoa(formatVersion), "release": version.String(), "kernel": w.kernel, "architecture": runtime.GOARCH,
		"extensions": strings.Join(w.extensions, " "),
	})
	values := map[string]string{}
	for _, p := range params.Table() {
		values[p.Name] = p.Get(&w.values).String()
	}
	w.mcap.Metadata(parametersName, values)
	w.mcap.Attach(trackName, "application/zstd", w.track.Bytes())
	if w.memory.Len() > 0 {
		w.mcap.Attach(memoryName, "application/json", w.memory.Bytes())
	}
	w.attach("", w.files)
	w.files, w.track = nil, bytes.Buffer{}

	car := chassis.New(&w.values)
	for k, topic := range topicsOf(car) {
		name, definition := schemaOf(event.Kind(k), car)
		w.channels[k] = w.mcap.Channel(topic, name, definition)
	}
}

func (w *writer) add(e *entry) {
	w.markGap(e.at, e.lost)
	c := cdr.Encoder(w.buf[:0])
	switch {
	case e.kind == tick:
		// The command comes first, so that a file cut anywhere holds no tick without it.
		if len(e.data) > 0 {
			w.mcap.Message(w.channels[command], e.at, e.data)
		}
		e.tick.code(&c)
	case len(e.data) > 0:
		w.mcap.Message(w.channels[e.kind], e.at, e.data)
		return
	case e.kind == event.Load:
		files, err := packChanges(&w.world, e.world)
		w.attach(loadedPrefix, files)
		w.world, w.err = *e.world, errors.Join(w.err, err)
		fallthrough
	case e.kind == event.Tune:
		var m tuneMessage
		for _, p := range params.Changed(&w.values, e.values) {
			m.names, m.values = append(m.names, p.Name), append(m.values, p.Get(e.values).String())
		}
		m.code(&c)
		w.values = *e.values
	case e.kind == event.Resume:
		c.Bool(new(true))
	default:
		c.Int64(&e.number)
	}
	w.buf = c.Bytes()
	w.mcap.Message(w.channels[e.kind], e.at, w.buf)
}

func (w *writer) attach(prefix string, files []attachment) {
	for _, f := range files {
		w.mcap.Attach(prefix+f.name, f.mediaType, f.data)
	}
}

func (w *writer) markGap(now time.Duration, lost int64) {
	if lost > 0 {
		w.add(&entry{kind: gap, at: now, number: lost})
	}
}

func (w *writer) close() error { return errors.Join(w.err, w.mcap.Close(), w.file.Close()) }
