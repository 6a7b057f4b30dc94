// Package rostest calls a node's services from a test.
package rostest

import (
	"testing"

	"dmdmpc/internal/ros"
	"dmdmpc/internal/ros/cyclone"
	"dmdmpc/internal/ros/dds/ddstest"
	"dmdmpc/internal/ros/plumbing"
)

// Exchange sends a serialized request to a service, and returns the serialized reply.
func Exchange(tb testing.TB, peer ddstest.Peer, name, typeName string, request []byte) []byte {
	tb.Helper()
	if !ddstest.OnCyclone() {
		tb.Skip("skipped: services do not cross between middlewares")
	}
	requests, replies := cyclone.ServiceTopics(name, typeName)
	r, w := peer.Reader(replies, ros.Reliable), peer.Writer(requests, ros.Reliable)
	ddstest.Eventually(tb, "the service "+name, func() bool { return w.ReaderCount() > 0 })
	ddstest.Write(tb, w, request)
	return ddstest.Next(tb, r).Data
}

// Call calls a service, and decodes its reply into response.
func Call(tb testing.TB, peer ddstest.Peer, name, typeName string, request, response plumbing.Message) {
	tb.Helper()
	sent, got := plumbing.RequestID{Client: 7, Sequence: 1}, plumbing.RequestID{}
	if err := plumbing.Decode(Exchange(tb, peer, name, typeName, plumbing.Encode(&sent, request)), &got, response); err != nil || got != sent {
		tb.Fatalf("%s: reply for %+v: %v", name, got, err)
	}
}
