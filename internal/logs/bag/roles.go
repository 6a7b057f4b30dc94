package bag

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"dmdmpc/msgs"
)

// A Role is what a car uses a topic for. Every command chooses topics by these rules.
type Role struct {
	like      msgs.Message
	flag      string   // the way to name another topic
	usual     []string // endings of names, best first
	usualOnly bool     // whether any other name may mean something else
}

// The roles beside the pose.
var (
	// Drive prefers what left the last multiplexer, since that is what the car obeyed.
	Drive = Role{like: new(msgs.AckermannDriveStamped), flag: "--command-topic", usual: []string{
		"low_level/ackermann_cmd_mux/output", "low_level/ackermann_cmd", "ackermann_cmd", "mux/output", "ackermann_cmd_mux/output", "drive",
	}}
	ChassisState   = Role{like: new(msgs.ChassisState), flag: "--chassis-topic", usual: []string{"chassisState"}}
	ChassisCommand = Role{like: new(msgs.ChassisCommand), flag: "--command-topic"}
	Imu            = Role{like: new(msgs.Imu), flag: "--imu-topic", usual: []string{"imu/imu", "sensors/imu/raw", "imu"}}
	Scan           = Role{like: new(msgs.LaserScan), flag: "--scan-topic", usual: []string{"scan"}, usualOnly: true}
	Wheels         = Role{like: new(msgs.Odometry), flag: "--wheels-topic", usual: []string{"vesc/odom", "odom"}, usualOnly: true}
	InitialPose    = Role{like: new(msgs.PoseWithCovarianceStamped), usual: []string{"initialpose"}, usualOnly: true}
	Map            = Role{like: new(msgs.OccupancyGrid), usual: []string{"map"}, usualOnly: true}
	Tf             = Role{like: new(msgs.TFMessage), usual: []string{"tf"}, usualOnly: true}
	StaticTf       = Role{like: new(msgs.TFMessage), usual: []string{"tf_static"}, usualOnly: true}
)

var localisers = []string{"pose_estimate", "pf/pose/odom", "car_state/odom", "ego_racecar/odom"}

// few is the number of messages up to which a topic is an occasional one, such as a goal.
const few = 10

// Odometry returns the named Odometry topic, or else a localiser's usual one, or else the only one.
func (b *Bag) Odometry(name, flag string) (*Topic, error) {
	role := Role{like: new(msgs.Odometry), flag: flag, usual: localisers}
	if name != "" {
		return b.Choose(role.like, name, flag)
	}
	return b.only(role, best(regular(b.Candidates(role.like)), role.rank))
}

// Localised returns the topic of a localiser's poses: Odometry if allowed, or else PoseStamped.
// It passes over dead reckoning, and returns nil if that is all there is.
func (b *Bag) Localised(odometry, stamped bool, flag string) (*Topic, error) {
	role := Role{like: new(msgs.Odometry), flag: flag, usual: localisers}
	candidates := slices.DeleteFunc(regular(b.Candidates(role.like)), func(t *Topic) bool { return !odometry || t.IsDeadReckoning() })
	if len(candidates) == 0 && stamped {
		role.like, role.usual = new(msgs.PoseStamped), []string{"pose"}
		candidates = slices.DeleteFunc(b.Candidates(role.like), func(t *Topic) bool { return t.Count <= few })
	}
	if len(candidates) == 0 {
		return nil, nil
	}
	return b.only(role, best(candidates, role.rank))
}

// IsDeadReckoning reports whether the topic has the usual name of wheel odometry.
func (t *Topic) IsDeadReckoning() bool {
	return strings.TrimPrefix(t.Name, "/") == "odom" || endsIn(t, "vesc/odom")
}

// Find returns the named topic, or else the one that has the role on the car whose poses are
// on pose, which may be nil. It returns nil if there is none, or if name is "none".
func (b *Bag) Find(role Role, pose *Topic, name string) (*Topic, error) {
	switch name {
	case "none":
		return nil, nil
	case "":
	default:
		return b.Choose(role.like, name, role.flag)
	}
	own, others := b.namespaces(pose)
	candidates := slices.DeleteFunc(b.Candidates(role.like), func(t *Topic) bool {
		// Another localiser's topic ends in odom too, but under a namespace of its own.
		localiser := role.flag == Wheels.flag && !t.IsDeadReckoning() && shared(t, own) < len(segments(t))-1
		return t == pose || localiser || role.usualOnly && role.usualRank(t) == len(role.usual) ||
			slices.ContainsFunc(segments(t), func(s string) bool { return others[s] })
	})
	if len(candidates) == 0 {
		return nil, nil
	}
	return b.only(role, best(best(regular(candidates), func(t *Topic) int { return -shared(t, own) }), role.rank))
}

// Require is Find for a topic that must be there.
func (b *Bag) Require(role Role, pose *Topic, name string) (*Topic, error) {
	t, err := b.Find(role, pose, name)
	if t == nil && err == nil {
		return nil, fmt.Errorf("%s: %w %s for this car; name one with %s", b.Path, ErrNoTopic, role.like.TypeName(), role.flag)
	}
	return t, err
}

func (r Role) usualRank(t *Topic) int {
	if i := slices.IndexFunc(r.usual, func(ending string) bool { return endsIn(t, ending) }); i >= 0 {
		return i
	}
	return len(r.usual)
}

// rank puts a usual name that stands alone before the same name under a namespace.
func (r Role) rank(t *Topic) int {
	i := r.usualRank(t)
	if i < len(r.usual) && strings.TrimPrefix(t.Name, "/") == r.usual[i] {
		return 2 * i
	}
	return 2*i + 1
}

func endsIn(t *Topic, ending string) bool { return strings.HasSuffix("/"+t.Name, "/"+ending) }

func segments(t *Topic) []string { return strings.Split(strings.TrimPrefix(t.Name, "/"), "/") }

// regular leaves out the topics that are all but silent beside another.
func regular(topics []*Topic) []*Topic {
	most := 0
	for _, t := range topics {
		most = max(most, t.Count)
	}
	return slices.DeleteFunc(topics, func(t *Topic) bool { return t.Count <= few && few*t.Count < most })
}

// best keeps the topics of the least rank.
func best(topics []*Topic, rank func(*Topic) int) []*Topic {
	if len(topics) == 0 {
		return nil
	}
	least := rank(slices.MinFunc(topics, func(x, y *Topic) int { return cmp.Compare(rank(x), rank(y)) }))
	return slices.DeleteFunc(topics, func(t *Topic) bool { return rank(t) > least })
}

// shared counts the namespaces of t that are among own.
func shared(t *Topic, own []string) (n int) {
	names := segments(t)
	for _, name := range names[:len(names)-1] {
		if slices.Contains(own, name) {
			n++
		}
	}
	// f1tenth_gym_ros names its second car's topics /opp_racecar/odom, /opp_drive and /opp_scan.
	if strings.HasPrefix(names[0], "opp_") && slices.Contains(own, "opp_racecar") {
		n++
	}
	return n
}

// namespaces returns those of pose, and those of other cars. Another car's namespace differs from
// one of the pose's only in a number, or stands in its place before both the poses and the commands.
func (b *Bag) namespaces(pose *Topic) (own []string, others map[string]bool) {
	if pose == nil {
		return nil, nil
	}
	own, others = segments(pose), map[string]bool{}
	own = own[:len(own)-1]
	stems, commands := map[string]bool{}, map[string]bool{}
	for _, name := range own {
		stems[digits.ReplaceAllString(name, "0")] = true
	}
	for _, t := range b.Topics {
		for _, name := range segments(t) {
			others[name] = stems[digits.ReplaceAllString(name, "0")] && !slices.Contains(own, name)
		}
		if t.Holds(Drive.like) || t.Holds(ChassisState.like) {
			commands[segments(t)[0]] = true
		}
	}
	for _, t := range b.Topics {
		if names := segments(t); len(own) > 0 && names[0] != own[0] && commands[names[0]] && slices.Equal(names[1:], segments(pose)[1:]) {
			others[names[0]] = others[names[0]] || commands[own[0]] && !t.IsDeadReckoning()
		}
	}
	return own, others
}

// ErrNoTopic is the error for a bag with no message of a type.
var ErrNoTopic = errors.New("no topic has messages of the type")

// Choose returns the topic of like's type with the given name or, if name is
// empty, the only one. Where there are several, the error lists them and names
// flag as the way to choose.
func (b *Bag) Choose(like msgs.Message, name, flag string) (*Topic, error) {
	candidates := b.Candidates(like)
	if name == "" {
		return b.only(Role{like: like, flag: flag}, candidates)
	}
	for _, t := range candidates {
		if strings.TrimPrefix(t.Name, "/") == strings.TrimPrefix(name, "/") {
			return t, nil
		}
	}
	return nil, fmt.Errorf("%s: %s %s has no %s messages; the topics that have: %s", b.Path, flag, name, like.TypeName(), list(candidates))
}

func (b *Bag) only(role Role, candidates []*Topic) (*Topic, error) {
	switch len(candidates) {
	case 0:
		return nil, fmt.Errorf("%s: %w %s", b.Path, ErrNoTopic, role.like.TypeName())
	case 1:
		return candidates[0], nil
	}
	return nil, fmt.Errorf("%s: several topics have %s messages: %s; choose one with %s", b.Path, role.like.TypeName(), list(candidates), role.flag)
}

func list(topics []*Topic) string {
	const most = 20
	var names []string
	for _, t := range topics[:min(len(topics), most)] {
		names = append(names, fmt.Sprintf("%s (%d messages)", t, t.Count))
	}
	if len(topics) > most {
		names = append(names, fmt.Sprintf("and %d more", len(topics)-most))
	}
	return cmp.Or(strings.Join(names, ", "), "none")
}
