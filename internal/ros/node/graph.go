package node

import (
	"time"

	"dmdmpc/internal/pilot/event"
	"dmdmpc/internal/ros"
)

// A tally is a number from the ROS graph, which the pilot is told whenever it changes.
type tally struct {
	kind  event.Kind
	count func() int
	told  int
}

func (l *loop) tally(kind event.Kind, count func() int) {
	l.tallies = append(l.tallies, tally{kind: kind, count: count})
}

func (l *loop) tellTallies(now time.Duration) {
	for i := range l.tallies {
		t := &l.tallies[i]
		if count := t.count(); count != t.told {
			t.told = count
			event.Tell(l.driver, t.kind, now, count)
		}
	}
}

// rivals listens on the node's own command topic for other nodes' commands. Not every transport
// tells who sent a message, so it counts: more messages than this node has sent means another sender.
type rivals struct {
	inbox        *ros.Inbox
	subscription *ros.Subscription
	commander    *commander
	echoes       int64         // of the node's own commands
	sent         int64         // as of sentAt
	sentAt       time.Duration // by ros.Monotonic, as is heardAt
	heardAt      time.Duration // 0 before another node's first command
}

// commandLifetime is a little more than the longest that a chassis holds a command.
const commandLifetime = 1200 * time.Millisecond

func newRivals(n *ros.Node, c *commander) *rivals {
	r := &rivals{inbox: n.NewInbox(), commander: c}
	r.subscription = r.inbox.Subscribe(c.chassis.Topic(), c.chassis.NewMessage(), nil, func(arrived time.Duration) {
		if r.echoes < c.sent.Load() {
			r.echoes++
		} else {
			r.heardAt = arrived
		}
	})
	return r
}

// count returns how many other nodes publish on the topic, if any of them has lately sent a command.
func (r *rivals) count() int {
	r.inbox.Drain()
	now := ros.Monotonic()
	if sent := r.commander.sent.Load(); sent != r.sent {
		r.sent, r.sentAt = sent, now
	} else if now-r.sentAt > commandLifetime {
		r.echoes = max(r.echoes, sent) // any that are missing were lost
	}
	if r.heardAt == 0 || now-r.heardAt > commandLifetime {
		return 0
	}
	return max(0, r.subscription.Publishers()-1)
}
