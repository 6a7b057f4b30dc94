package cartopics

import (
	"context"
	"slices"

	"dmdmpc/internal/logs/bag"
	"dmdmpc/msgs"
)

// Mountings returns the bag's static transforms, if its scans are read. They hold from
// the start, wherever the recorder put them. A message that cannot be decoded is passed over.
func (t *Topics) Mountings(ctx context.Context, b *bag.Bag) (*msgs.TFMessage, error) {
	all := new(msgs.TFMessage)
	if t.Scan == nil {
		return all, nil
	}
	static, err := b.Find(bag.StaticTf, t.Scan, "")
	if static == nil {
		return all, err
	}
	return all, b.Read(ctx, []*bag.Topic{static}, func(m bag.Message) error {
		var one msgs.TFMessage
		if m.Decode(&one) != nil {
			one.Transforms = nil
		}
		for _, link := range one.Transforms { // ROS 1 repeats them
			all.Transforms = append(slices.DeleteFunc(all.Transforms, func(old msgs.TransformStamped) bool { return old.ChildFrameID == link.ChildFrameID }), link)
		}
		return nil
	})
}
