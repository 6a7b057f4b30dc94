package live

import (
	"bytes"
	"context"
	"net/http"
	"time"

	"github.com/coder/websocket"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/view/player"
)

// A topic is a kind of packet of which every viewer gets the latest, however late it comes or slowly it reads.
type topic int

const (
	stageTopic topic = iota
	markingsTopic
	historyTopic
	noticesTopic
	endingTopic
	topics
)

type viewer struct {
	frames chan []byte
	posted chan struct{}  // says that unsent is not empty
	unsent [topics][]byte // under the server's mutex
}

func encode(p player.Packet) []byte {
	var message bytes.Buffer
	must.Do(p.Encode(&message)) // it holds no number that is not finite
	return message.Bytes()
}

// Watched reports whether anyone is looking. It takes no lock, so the control thread may ask.
func (s *Server) Watched() bool { return s.watching.Load() > 0 }

// send offers a frame to each viewer, and waits for none.
func (s *Server) send(p player.Packet) {
	frame := encode(p)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for v := range s.viewers {
		offer(v.frames, frame)
	}
}

// post replaces a topic's packet, and waits for no viewer.
func (s *Server) post(t topic, p player.Packet) {
	message := encode(p)
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.latest[t] = message
	for v := range s.viewers {
		v.unsent[t] = message
		offer(v.posted, struct{}{})
	}
}

func offer[T any](to chan T, x T) {
	select {
	case to <- x:
	default:
	}
}

// admit returns nil if there is no room.
func (s *Server) admit() *viewer {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if len(s.viewers) == maxViewers {
		return nil
	}
	v := &viewer{frames: make(chan []byte, backlog), posted: make(chan struct{}, 1), unsent: s.latest}
	s.viewers[v] = true
	s.watching.Add(1)
	return v
}

func (s *Server) dismiss(v *viewer) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	delete(s.viewers, v)
	s.watching.Add(-1)
	offer(s.left, struct{}{})
}

func (s *Server) takeUnsent(v *viewer) (messages [][]byte) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for _, message := range v.unsent {
		if message != nil {
			messages = append(messages, message)
		}
	}
	clear(v.unsent[:])
	return messages
}

// stream sends packets over a WebSocket, since a browser holds only six HTTP connections to one server for all its tabs.
func (s *Server) stream(w http.ResponseWriter, r *http.Request) {
	socket, err := websocket.Accept(w, r, nil)
	if err != nil {
		return // Accept has answered
	}
	defer socket.CloseNow()           //nolint:errcheck // the viewer has gone either way
	ctx := socket.CloseRead(s.closed) // a viewer that sends anything is dropped
	write := func(messages ...[]byte) (ok bool) {
		ctx, cancel := context.WithTimeout(ctx, patience)
		defer cancel()
		for _, message := range messages {
			if socket.Write(ctx, websocket.MessageBinary, message) != nil {
				return false
			}
		}
		return true
	}
	v := s.admit()
	if v == nil {
		write(encode(player.Packet{Full: maxViewers}))
		return
	}
	defer s.dismiss(v)
	// A stopped clock sends no frames, and a viewer that has vanished must still be found out.
	pulse := time.NewTicker(time.Second)
	defer pulse.Stop()
	for ok := write(s.takeUnsent(v)...); ok; {
		select {
		case frame := <-v.frames:
			ok = write(frame)
		case <-v.posted:
			ok = write(s.takeUnsent(v)...)
		case <-pulse.C:
			ok = write([]byte("{}\n"))
		case <-s.closing.Done():
			for len(v.frames) > 0 {
				write(<-v.frames)
			}
			write(s.takeUnsent(v)...)
			_ = socket.Close(websocket.StatusNormalClosure, "")
			return
		case <-ctx.Done():
			return
		}
	}
}
