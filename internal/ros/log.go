package ros

import (
	"fmt"
	"io"
	"path"
	"runtime"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"
	"unicode"

	"dmdmpc/internal/ros/plumbing"
	"dmdmpc/internal/ros/transport"
	"dmdmpc/msgs"
)

// level is a severity, numbered as in rcl_interfaces/msg/Log.
type level uint8

const (
	levelDebug level = 10 * (iota + 1)
	levelInfo
	levelWarn
	levelError
	levelFatal
)

var levelNames = map[level]string{levelDebug: "DEBUG", levelInfo: "INFO", levelWarn: "WARN", levelError: "ERROR", levelFatal: "FATAL"}

func parseLevel(word string) (level, error) {
	for l, name := range levelNames {
		if strings.EqualFold(word, name) {
			return l, nil
		}
	}
	return 0, fmt.Errorf("%q is not one of debug, info, warn, error, fatal", word)
}

// Logger writes to the console and to /rosout, and never waits for either:
// when the console is blocked, its lines are counted and dropped.
type Logger struct {
	name    string
	least   level
	mu      sync.Mutex
	rosout  transport.Writer // nil if disabled or closed
	lines   chan string      // an empty one is the last
	dropped atomic.Int64
	drained chan struct{}
}

func newLogger(a *Args, console io.Writer) *Logger {
	l := &Logger{
		name:  strings.ReplaceAll(a.FullName()[1:], "/", "."),
		least: levelInfo, lines: make(chan string, 256), drained: make(chan struct{}),
	}
	// The level of the nearest named ancestor wins over the default.
	nearest := 0
	for _, r := range a.levels {
		if len(r.from) >= nearest && (r.from == "" || strings.HasPrefix(l.name+".", r.from+".")) {
			nearest = len(r.from)
			l.least, _ = parseLevel(r.to)
		}
	}
	if a.noConsole {
		console = io.Discard
	}
	go l.print(console)
	return l
}

func (l *Logger) print(console io.Writer) {
	defer close(l.drained)
	for line := <-l.lines; line != ""; line = <-l.lines {
		if n := l.dropped.Swap(0); n > 0 {
			line += l.format(levelWarn, Now(), fmt.Sprintf("%d lines were dropped while the console was blocked", n))
		}
		_, _ = io.WriteString(console, line) // there is nowhere else to complain
	}
}

func (l *Logger) format(severity level, now time.Duration, text string) string {
	return fmt.Sprintf("[%s] [%d.%09d] [%s]: %s\n", levelNames[severity], now/time.Second, now%time.Second, l.name, text)
}

// Debugf logs a detail.
func (l *Logger) Debugf(format string, args ...any) { l.log(levelDebug, fmt.Sprintf(format, args...)) }

// Infof logs an ordinary event.
func (l *Logger) Infof(format string, args ...any) { l.log(levelInfo, fmt.Sprintf(format, args...)) }

// Warnf logs something that the user should look at.
func (l *Logger) Warnf(format string, args ...any) { l.log(levelWarn, fmt.Sprintf(format, args...)) }

// Errorf logs a failure.
func (l *Logger) Errorf(format string, args ...any) { l.log(levelError, fmt.Sprintf(format, args...)) }

func (l *Logger) log(severity level, text string) {
	if severity < l.least {
		return
	}
	now, text := Now(), escape(text)
	select {
	case l.lines <- l.format(severity, now, text):
	default:
		l.dropped.Add(1)
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.rosout != nil {
		pc, file, line, _ := runtime.Caller(2)
		_ = l.rosout.Write(plumbing.Encode(&plumbing.Log{ // the console has it
			Stamp: msgs.TimeOf(now), Level: uint8(severity), Name: l.name, Msg: text,
			File: path.Base(file), Function: runtime.FuncForPC(pc).Name(), Line: uint32(line),
		}))
	}
}

// escape keeps text from the network, such as a frame's name, from forging a line of the
// log or steering the terminal. It also mends bad UTF-8, on which rclpy throws.
func escape(text string) string {
	var b strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			b.WriteRune(r)
		} else {
			b.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return b.String()
}

// close gives the last lines a moment to get out. Later ones are lost.
func (l *Logger) close() {
	l.mu.Lock()
	rosout := l.rosout
	l.rosout = nil
	l.mu.Unlock()
	if rosout != nil {
		rosout.Flush(100 * time.Millisecond)
	}
	go func() { l.lines <- "" }()
	select {
	case <-l.drained:
	case <-time.After(time.Second):
	}
}
