package ros_test

import (
	"io"
	"testing"
	"time"

	"dmdmpc/internal/base/must"
	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/dds"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/msgs"
)

func TestSubscriptionKnowsWhoHasNotSpoken(t *testing.T) {
	ddstest.NewDomain(t).Setenv(t)
	n := must.Get(ros.NewNode(must.Get(ros.ParseArgs(nil, "probe")), io.Discard))
	defer n.Close()
	var m msgs.Runstop
	inbox := n.NewInbox()
	inbox.Subscribe("/runstop", &m, nil, func(time.Duration) {})
	s := inbox.Subscriptions[0]
	expect := func(when string, publishers, unheard int) {
		t.Helper()
		if s.Publishers() != publishers || s.Unheard() != unheard {
			t.Fatalf("%s: %d publishers, %d unheard; want %d, %d", when, s.Publishers(), s.Unheard(), publishers, unheard)
		}
	}
	expect("alone", 0, 0)
	var all []*ros.Publisher
	for range 40 { // more than a reader starts with room for
		all = append(all, n.Publisher("/runstop", m.TypeName(), dds.QoS{Depth: 1}))
	}
	all[0].Publish(&msgs.Runstop{})
	all[0].Publish(&msgs.Runstop{})
	ddstest.Write(t, all[1].Writer, []byte{0, 1, 0, 0})
	expect("before the drain", 40, 40)
	inbox.Drain()
	expect("after one has spoken twice, and one has garbled", 40, 39)
	for _, p := range all {
		p.Publish(&msgs.Runstop{})
	}
	inbox.Drain()
	expect("after all have spoken", 40, 0)
	if allocations := testing.AllocsPerRun(100, func() { _ = s.Publishers() + s.Unheard() }); allocations > 0 {
		t.Errorf("%v allocations", allocations)
	}
}

func TestOnlyALatchedSubscriptionGetsWhatWentBefore(t *testing.T) {
	ddstest.NewDomain(t).Setenv(t)
	n := must.Get(ros.NewNode(must.Get(ros.ParseArgs(nil, "probe")), io.Discard))
	defer n.Close()
	var m msgs.Float64
	n.Publisher("/static", m.TypeName(), ros.Latched).Publish(&msgs.Float64{Data: 7})
	inbox, latched := n.NewInbox(), 0.0
	inbox.Subscribe("/static", &m, nil, func(time.Duration) { t.Error("a plain subscription got an old message") })
	inbox.Subscribe("/static", &m, nil, func(time.Duration) { latched = m.Data }, ros.FromLatched)
	ddstest.Eventually(t, "the latched message", func() bool {
		inbox.Drain()
		return latched == 7
	})
}
