package estimator

import (
	"time"

	"dmdmpc/internal/pilot/estimator/ekf"
	"dmdmpc/internal/pilot/status"
)

// checkpointSpacing is in time spent learning.
const checkpointSpacing = time.Second

// checkpoints keeps what was known of the car in each of the last few seconds of learning.
type checkpoints struct {
	kept [4]struct {
		filter   ekf.Checkpoint
		envelope envelope
	}
	count int
	since time.Duration // the last
}

// checkpoint is called once a tick, before anything is learned in it.
func (p *Physical) checkpoint() {
	c := &p.checkpoints
	if p.Learning() {
		c.since += status.Period
	}
	if c.count == 0 || c.since >= checkpointSpacing {
		slot := &c.kept[c.count%len(c.kept)]
		p.Save(&slot.filter)
		slot.envelope, c.count, c.since = p.envelope, c.count+1, 0
	}
}

// rollBack returns to what was known a few seconds ago.
func (p *Physical) rollBack() {
	c := &p.checkpoints
	if c.count == 0 {
		return
	}
	oldest := &c.kept[max(c.count-len(c.kept), 0)%len(c.kept)]
	p.Restore(&oldest.filter)
	p.envelope, c.count = oldest.envelope, 0
}
