package bag

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"dmdmpc/msgs"
)

// The recorder's clock can be set during a recording, as when a computer with no
// battery clock reaches a time server. Storage keeps the true order, so a step
// shows as a break in the stored log times. Read closes each step.
const (
	leastStepBack    = 100 * time.Millisecond // less is jitter between the recorder's threads
	leastStepForward = time.Second
	sureStepForward  = time.Minute // a shorter silence is a step only if the car did not move on during it
	maxRuns          = 1 << 12     // more breaks than this are a way of storing, not steps
)

// A run is consecutive stored messages with no break in their log times.
type run struct {
	first, count int           // in the order of storage
	start, end   time.Duration // the first and the newest log time
	pause        time.Duration // that was due between the run before and this one
	rewound      int           // messages on topics that went back into this run
}

// brief runs are strays, such as latched messages that are repeated under their old times.
func (r run) brief() bool { return r.count < few || r.end-r.start < leastStepBack }

// A shift is added to the log times from one stored message on.
type shift struct {
	first   int
	by      time.Duration
	stretch int // steps so far
}

// topicClock is what finding runs keeps of a topic.
type topicClock struct {
	last, period time.Duration
	run          int // counted from 1
	rewound      bool
}

type runFinder struct {
	runs   []run
	topics map[*Topic]*topicClock
}

func (f *runFinder) add(t *Topic, index int, at time.Duration) {
	if len(f.runs) > maxRuns {
		return
	}
	c := f.topics[t]
	if c == nil {
		c = &topicClock{last: at}
		f.topics[t] = c
	}
	wentBack := at < c.last-leastStepBack
	if len(f.runs) == 0 {
		f.runs = []run{{start: at, end: at}}
	} else if r := f.runs[len(f.runs)-1]; at > r.end+leastStepForward || wentBack && at < r.end-leastStepBack {
		pause := min(max(c.last+c.period-r.end, time.Microsecond), leastStepBack)
		f.runs = append(f.runs, run{first: index, start: at, end: at, pause: pause})
	}
	if c.run != len(f.runs) {
		c.run, c.rewound = len(f.runs), wentBack
	} else {
		c.period += (at - c.last - c.period) / 4
	}
	r := &f.runs[len(f.runs)-1]
	c.last, r.count, r.end = at, r.count+1, max(r.end, at)
	if c.rewound {
		r.rewound++
	}
}

// shuffled reports whether the runs fit together better in the order of their
// times than in that of storage, as the chunks of a rewritten file may.
func shuffled(runs []run) bool {
	breaks := func(runs []run) (n int, overlap bool) {
		for i := 1; i < len(runs); i++ {
			jump := runs[i].start - runs[i-1].end
			if overlap = overlap || jump < -leastStepBack; jump < -leastStepBack || jump > leastStepForward {
				n++
			}
		}
		return n, overlap
	}
	stored, _ := breaks(runs)
	sorted, overlap := breaks(slices.SortedFunc(slices.Values(runs), func(a, b run) int { return cmp.Compare(a.start, b.start) }))
	return !overlap && sorted < stored
}

// findSteps fills in the bag's shifts, and warns of the steps.
func (b *Bag) findSteps(ctx context.Context, runs []run) error {
	solid := slices.DeleteFunc(slices.Clone(runs), run.brief)
	if len(runs) > maxRuns || len(solid) < 2 || shuffled(solid) {
		return nil
	}
	var path []fix
	if slices.ContainsFunc(jumps(solid), func(d time.Duration) bool { return leastStepForward < d && d <= sureStepForward }) {
		var err error
		if path, err = b.pathAround(ctx, solid); err != nil {
			return err
		}
	}
	const mostWarnings = 5
	var now shift
	for i, jump := range jumps(solid) {
		before, after := solid[i], solid[i+1]
		between := runs[slices.Index(runs, before)+1 : slices.Index(runs, after)]
		back := jump < -leastStepBack && (2*after.rewound > after.count || len(between) > 0)
		if !back && jump <= sureStepForward && (jump <= leastStepForward || !stoodStill(path, before, after)) {
			continue
		}
		next := shift{first: after.first, by: now.by + after.pause - jump, stretch: now.stretch + 1}
		for _, r := range between { // messages of both sides can be mixed at the step
			s := now
			if (r.start - after.start).Abs() < (r.start - before.end).Abs() {
				s = next
			}
			b.shifts = append(b.shifts, shift{r.first, s.by, s.stretch})
		}
		if b.shifts = append(b.shifts, next); next.stretch <= mostWarnings {
			b.warn("%s: the recorder's clock steps by %+.3f s, %.1f s into the recording (it was set, or recording was paused); the step is closed, and the messages keep their stored order",
				b.Path, (jump - after.pause).Seconds(), (before.end + now.by - solid[0].start).Seconds())
		}
		now = next
	}
	if now.stretch > mostWarnings {
		b.warn("%s: the recorder's clock steps %d times in all", b.Path, now.stretch)
	}
	return nil
}

func jumps(runs []run) (between []time.Duration) {
	for i := 1; i < len(runs); i++ {
		between = append(between, runs[i].start-runs[i-1].end)
	}
	return between
}

// shiftAt returns the shift of a stored message.
func (b *Bag) shiftAt(index int) shift {
	i, found := slices.BinarySearchFunc(b.shifts, index, func(s shift, index int) int { return cmp.Compare(s.first, index) })
	if found {
		return b.shifts[i]
	} else if i > 0 {
		return b.shifts[i-1]
	}
	return shift{}
}

// A fix is where the car was.
type fix struct {
	index int // in the order of storage
	at    time.Duration
	x, y  float64
}

// nearBreak is how much of the path is looked at on each side of a break.
const nearBreak = 500 * time.Millisecond

// pathAround returns the positions at the ends of the runs, from the busiest topic that has any.
func (b *Bag) pathAround(ctx context.Context, runs []run) (path []fix, _ error) {
	var pose msgs.PoseStamped
	var odometry msgs.Odometry
	topics := slices.Concat(b.Candidates(&odometry), b.Candidates(&pose))
	if len(topics) == 0 {
		return nil, nil
	}
	busiest := slices.MaxFunc(topics, func(x, y *Topic) int { return cmp.Compare(x.Count, y.Count) })
	err := b.scan(ctx, []*Topic{busiest}, func(m Message) error {
		for len(runs) > 1 && m.index >= runs[1].first {
			runs = runs[1:]
		}
		if m.LogTime > runs[0].start+nearBreak && m.LogTime < runs[0].end-nearBreak {
			return nil
		}
		if busiest.Holds(&odometry) && m.Decode(&odometry) == nil {
			pose.Pose = odometry.Pose.Pose
		} else if m.Decode(&pose) != nil {
			return nil //nolint:nilerr // Whoever uses the poses reports it.
		}
		path = append(path, fix{m.index, m.LogTime, pose.Pose.Position.X, pose.Pose.Position.Y})
		return nil
	})
	return path, err
}

// stoodStill reports whether the car is, after a silence, where it would be if no time had passed.
// It looks a little past the silence, by when a recorder that only stalled has caught up.
func stoodStill(path []fix, before, after run) bool {
	const (
		crawl         = 0.2             // m/s
		noise         = 0.05            // m
		leastStanding = 5 * time.Second // a standing car proves nothing, so a short silence stays one
	)
	within := func(r run, from, to time.Duration) []fix {
		return slices.DeleteFunc(slices.Clone(path), func(f fix) bool {
			return f.index < r.first || f.index >= r.first+r.count || f.at < from || f.at > to
		})
	}
	last, next := within(before, before.end-nearBreak, before.end), within(after, after.start, after.start+nearBreak)
	if len(last) < 2 || len(next) == 0 {
		return false
	}
	distance := func(a, b fix) float64 { return math.Hypot(a.x-b.x, a.y-b.y) }
	from := last[len(last)-1]
	speed := distance(last[0], from) / (from.at - last[0].at).Seconds()
	reach := func(to fix) bool {
		elapsed := before.end - from.at + after.pause + to.at - after.start
		return distance(from, to) <= 1.5*max(speed, crawl)*elapsed.Seconds()+noise
	}
	return reach(next[0]) && reach(next[len(next)-1]) && (speed > crawl || after.start-before.end > leastStanding)
}
