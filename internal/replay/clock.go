package replay

import (
	"time"

	"dmdmpc/internal/bag"
)

// stampSurvey says how one topic's stamps relate to its log times.
type stampSurvey struct {
	count    int
	advanced int           // stamps later than the one before
	fresh    int           // as old at their log time as a live message may be
	withPose int           // about as far from their log time as the latest pose
	age      time.Duration // log time less stamp, of the latest
	stamp    time.Duration
}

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
	s.count, s.stamp = s.count+1, stamp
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
// clock, time is the newest stamp. A topic on neither clock is stamped on arrival.
type clock struct {
	byStamps  bool
	restamped map[*bag.Topic]bool

	started      bool
	now, logTime time.Duration
	shift        time.Duration // added to stamps, to close their jumps
	jumps        int
}

func newClock(pose *bag.Topic, topics []*bag.Topic, surveys map[*bag.Topic]*stampSurvey, result *Result) *clock {
	p := surveys[pose]
	c := &clock{byStamps: !p.mostly(p.fresh) && !p.stands(), restamped: map[*bag.Topic]bool{}}
	if c.byStamps {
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
	default:
		// Between two stamps the log time is the best guess. It does not move the clock.
		return c.now, c.now + min(m.LogTime-c.logTime, maxGuess), c.started
	}
	if !trusted {
		return c.now, c.now, true
	}
	return c.now, stamp + c.shift, true
}

// maxGuess stays below the lead that the pilot allows a stamp.
const maxGuess = 40 * time.Millisecond

func (c *clock) follow(logTime, stamp time.Duration) {
	// A simulator may outrun the wall clock, but a leap beyond this, or back, is a reset or a false stamp.
	const slack, fastest = time.Second, 20
	elapsed := logTime - c.logTime
	switch step := stamp + c.shift - c.now; {
	case !c.started:
		c.now, c.started = stamp, true
	case step < -slack || (step-slack)/fastest > elapsed:
		c.now += max(elapsed, time.Millisecond)
		c.shift = c.now - stamp
		c.jumps++
	default:
		c.now += max(step, 0)
	}
	c.logTime = logTime
}
