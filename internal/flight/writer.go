package flight

import (
	"bytes"
	"errors"
	"io"
	"runtime"
	"strconv"
	"time"

	"github.com/klauspost/compress/zstd"

	"dmdmpc/internal/bag/mcap"
	"dmdmpc/internal/cdr"
	"dmdmpc/internal/params"
	"dmdmpc/internal/version"
	"dmdmpc/msgs"
)

// writer turns events into MCAP.
type writer struct {
	file         io.WriteCloser
	mcap         *mcap.Writer
	values       params.Values // as the file has them so far
	kernel       string
	model, track bytes.Buffer
	channels     [kinds]uint16
	buf          []byte
}

// newWriter packs the model and the track, which takes CPU and so precedes the drive. It does not touch the disk.
func newWriter(s Setup, file io.WriteCloser) (*writer, error) {
	w := &writer{file: file, values: s.Values, kernel: s.Kernel}
	packer, err := zstd.NewWriter(&w.track, zstd.WithEncoderLevel(zstd.SpeedFastest),
		zstd.WithEncoderConcurrency(1), zstd.WithWindowSize(1<<20))
	if err != nil {
		return nil, err
	}
	return w, errors.Join(s.World.Model.Write(&w.model), s.World.Track.WriteSnapshot(packer), packer.Close())
}

func (w *writer) begin() {
	w.mcap = mcap.NewWriter(w.file)
	w.mcap.Metadata(headerName, map[string]string{
		"format_version": strconv.Itoa(formatVersion), "release": version.String(), "kernel": w.kernel, "architecture": runtime.GOARCH,
	})
	values := map[string]string{}
	for _, p := range params.Table() {
		values[p.Name] = p.Get(&w.values).String()
	}
	w.mcap.Metadata(parametersName, values)
	w.mcap.Attach(modelName, "application/zip", w.model.Bytes())
	w.mcap.Attach(trackName, "application/zstd", w.track.Bytes())
	w.model, w.track = bytes.Buffer{}, bytes.Buffer{}

	types := ownTypes
	for k, m := range map[kind]msgs.Message{
		pose: new(msgs.Odometry), imu: new(msgs.Imu), runstop: new(msgs.Runstop),
		chassisState: new(msgs.ChassisState), command: new(msgs.ChassisCommand),
	} {
		types[k].name, types[k].definition = m.TypeName(), msgs.Definition(m)
	}
	for k, topic := range topicsOf(w.values.Sender) {
		w.channels[k] = w.mcap.Channel(topic, types[k].name, types[k].definition)
	}
}

func (w *writer) add(e *event) {
	w.markGap(e.now, e.lost)
	switch e.kind {
	case pose:
		w.buf = msgs.Append(w.buf[:0], &e.pose)
	case imu:
		w.buf = msgs.Append(w.buf[:0], &e.imu)
	case runstop:
		w.buf = msgs.Append(w.buf[:0], &e.runstop)
	case chassisState:
		w.buf = msgs.Append(w.buf[:0], &e.chassis)
	case tick:
		// The command comes first, so that a file cut anywhere holds no tick without it.
		if e.output.Publish {
			w.buf = msgs.Append(w.buf[:0], &e.output.Command)
			w.put(command, e.now)
		}
		w.encodeOwn(e)
	default:
		w.encodeOwn(e)
	}
	w.put(e.kind, e.now)
}

func (w *writer) encodeOwn(e *event) {
	c := cdr.Encoder(w.buf[:0])
	switch s := &e.output.Status; e.kind {
	case tick:
		m := tickMessage{s.Mode.String(), s.Fault.String(), uint32(s.Samples), s.EffectiveSamples, s.LeastCost}
		m.code(&c)
	case tickTook:
		c.Int64((*int64)(&e.took))
	case tune:
		var m tuneMessage
		for _, p := range params.Changed(&w.values, e.values) {
			m.names, m.values = append(m.names, p.Name), append(m.values, p.Get(e.values).String())
		}
		m.code(&c)
		w.values = *e.values
	default: // resume
		c.Bool(new(true))
	}
	w.buf = c.Bytes()
}

func (w *writer) markGap(now time.Duration, lost int64) {
	if lost > 0 {
		c := cdr.Encoder(w.buf[:0])
		c.Int64(&lost)
		w.buf = c.Bytes()
		w.put(gap, now)
	}
}

func (w *writer) put(k kind, now time.Duration) { w.mcap.Message(w.channels[k], now, w.buf) }

func (w *writer) close() error { return errors.Join(w.mcap.Close(), w.file.Close()) }
