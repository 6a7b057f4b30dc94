package replay

import (
	"time"

	"dmdmpc/internal/logs/bag"
)

// stampSurvey says how one topic's stamps relate to its log times.
type stampSurvey struct {
	count    int
	advanced int           // stamps later than the one before
	fresh    int           // as old at their log time as a live message may be
	withPose int           // about as far from their log time as the latest pose
	age      time.Duration // log time less stamp, of the latest

	logTime, stamp       time.Duration // of the latest
	logSteps, stampSteps time.Duration // summed where the stamps do not jump
}

// jump is the least step in stamps that can be a reset or a false stamp.
const jump = time.Second

func (s *stampSurvey) add(logTime, stamp, maxAge time.Duration, pose *stampSurvey) {
	const maxLead = 50 * time.Millisecond // that the pilot allows
	s.age = logTime - stamp
	if s.count == 0 || stamp > s.stamp {
		s.advanced++
	}
	if -maxLead <= s.age && s.age <= maxAge {
		s.fresh++
	}
	if pose.count == 0 || (s.age-pose.age).Abs() <= maxAge {
		s.withPose++
	}
	if step := stamp - s.stamp; s.count > 0 && step.Abs() < jump {
		s.logSteps, s.stampSteps = s.logSteps+logTime-s.logTime, s.stampSteps+step
	}
	s.count, s.logTime, s.stamp = s.count+1, logTime, stamp
}

// mostly leaves room for a bag's real faults, which the replay is to show.
func (s *stampSurvey) mostly(n int) bool { return 5*n >= 4*s.count }

func (s *stampSurvey) stands() bool {
	return s.count > 1 && (s.advanced == 1 || 20*s.advanced < s.count)
}

// clock gives each message a time and a stamp that the pilot can compare.
//
// If the poses are stamped on the recorder's clock, time is the log time, and
// every delay is as it was. If not, as when a simulator is recorded by the wall
// clock, time is the newest stamp, carried on by the log times until the next.
// A topic on another clock than the poses' is stamped on arrival.
type clock struct {
	byStamps  bool
	pace      float64 // of the stamps against the log times, at most 1
	restamped map[*bag.Topic]bool

	started        bool
	now            time.Duration
	logTime, stamp time.Duration // of the latest message that is stamped on the poses' clock
	shift          time.Duration // added to stamps, to close their jumps
	jumps          int
}

func newClock(pose *bag.Topic, topics []*bag.Topic, surveys map[*bag.Topic]*stampSurvey, result *Result) *clock {
	p := surveys[pose]
	c := &clock{byStamps: !p.mostly(p.fresh) && !p.stands(), restamped: map[*bag.Topic]bool{}}
	if c.byStamps {
		c.pace = min(max(p.stampSteps.Seconds(), 0)/max(p.logSteps, 1).Seconds(), 1)
		result.warn("the stamps on %s are %.3f s off the log times; replaying by the stamps, so delays in transport do not show", pose.Name, p.age.Abs().Seconds())
	}
	for _, t := range topics {
		switch s := surveys[t]; {
		case s == nil:
		case s.stands():
			c.restamped[t] = true
			result.warn("the stamps on %s do not advance; using the times of arrival", t.Name)
		case c.byStamps && !s.mostly(s.withPose), !c.byStamps && !s.mostly(s.fresh):
			c.restamped[t] = true
			result.warn("the stamps on %s are on another clock than the poses', by %.3f s; using the times of arrival", t.Name, (s.age - p.age).Abs().Seconds())
		}
	}
	return c
}

// place returns the time at which a message arrives, which never goes back, and
// the stamp that it is to carry. ok is false while the time is still unknown.
func (c *clock) place(m bag.Message, stamp time.Duration, trusted bool) (now, newStamp time.Duration, ok bool) {
	trusted = trusted && !c.restamped[m.Topic]
	switch {
	case !c.byStamps:
		c.now, c.started = m.LogTime, true
	case trusted:
		c.follow(m.LogTime, stamp)
	case c.started:
		c.now = max(c.now, c.stamp+time.Duration(c.pace*float64(m.LogTime-c.logTime)))
	}
	if !trusted {
		return c.now, c.now, c.started
	}
	return c.now, stamp + c.shift, true
}

func (c *clock) follow(logTime, stamp time.Duration) {
	const fastest = 20 // times the wall clock, for a simulator
	elapsed := logTime - c.logTime
	switch step := stamp + c.shift - c.now; {
	case !c.started:
		c.now, c.started = stamp, true
	case step < -jump || (step-jump)/fastest > elapsed:
		c.now = max(c.now, c.stamp+time.Duration(c.pace*float64(elapsed)), c.stamp+time.Millisecond)
		c.shift = c.now - stamp
		c.jumps++
	default:
		c.now += max(step, 0)
	}
	c.logTime, c.stamp = logTime, stamp+c.shift
}
