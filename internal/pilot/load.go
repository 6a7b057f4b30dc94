package pilot

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"dmdmpc/internal/base/params"
	"dmdmpc/internal/car/chassis"
	"dmdmpc/internal/pilot/behaviour/planner"
	"dmdmpc/internal/pilot/course"
	"dmdmpc/internal/pilot/estimator"
	"dmdmpc/internal/pilot/event"
)

// Change brings a driving pilot other networks, zones or line, in an event of the kind Load. The map stays.
// One that has only its World is prepared when it is handled, which suits simulated time.
type Change struct {
	World World
	// Warnings are about the zones and the line.
	Warnings []string

	course   *course.Course
	planner  planner.Planner
	networks *estimator.Networks // nil if they stay
}

// Close releases a change that no pilot has taken. It does nothing to one that was.
func (c *Change) Close() {
	if c.planner != nil {
		c.planner.Close()
		c.planner = nil
	}
}

// Reload reads the files that v names again, and prepares what differs. It returns nil if nothing does.
// It is slow, so it may be called while another goroutine ticks, but not while that handles a Tune or a Load.
func (p *Pilot) Reload(v *params.Values) (*Change, error) {
	w := p.world
	if err := w.LoadModel(v); err != nil {
		return nil, blame("model", err)
	}
	var err error
	if w.Rules, err = course.LoadRules(v); err != nil {
		return nil, err
	}
	if reflect.DeepEqual(w.Model, p.world.Model) && reflect.DeepEqual(w.Residual, p.world.Residual) {
		w.Model, w.Residual = p.world.Model, p.world.Residual
	} else if v.Dynamics == "network" { // a hybrid gives a network no share until it has earned one
		err = blame("model", estimator.CheckNetwork(w.Model))
	}
	if reflect.DeepEqual(w.Rules, p.world.Rules) {
		w.Rules = p.world.Rules
	}
	renamed := slices.ContainsFunc(params.Changed(&p.values, v), func(p params.Param) bool { return p.Prepared })
	if err != nil || !renamed && w.Model == p.world.Model && w.Residual == p.world.Residual && w.Rules == p.world.Rules {
		return nil, err
	}
	c := &Change{World: w}
	return c, p.prepare(c, v)
}

func (p *Pilot) prepare(c *Change, v *params.Values) (err error) {
	if c.course = p.course; c.World.Rules != p.world.Rules || v.Clearance != p.values.Clearance {
		if c.course, err = course.New(p.world.Track, c.World.Rules, v); err != nil {
			return err
		}
		c.Warnings = c.course.Warnings
	}
	c.Warnings = append(slices.Clip(c.Warnings), c.World.unusedModel(v)...)
	networks := c.World.networks(v, chassis.New(v).Traits())
	if c.World.Model != p.world.Model || c.World.Residual != p.world.Residual || (v.Model == "") != (p.values.Model == "") {
		c.networks = new(networks.Prepared(v))
	}
	c.planner, err = planner.Successor(p.planner(), planner.SettingsOf(v), networks, c.course)
	return err
}

// load takes a change and its parameters, all or none, and keeps the plan.
func (p *Pilot) load(e event.Event) error {
	c, ok := e.Change.(*Change)
	if !ok {
		return errors.New("a Load needs a pilot.Change")
	}
	if c.planner == nil {
		if err := p.prepare(c, e.Values); err != nil {
			return err
		}
	}
	defer c.Close()
	if err := p.tune(e.Values, true); err != nil {
		return err
	}
	c.planner.TakeOver(p.planner())
	p.behaviour.Drive.Planner, c.planner = c.planner, p.planner()
	if c.networks != nil {
		p.estimator.Model.Swap(*c.networks)
	}
	if c.course != p.course {
		p.behaviour.SetCourse(c.course)
		p.obstacles.SetCourse(c.course, p.last.Direction)
	}
	p.course, p.world.Model, p.world.Residual, p.world.Rules = c.course, c.World.Model, c.World.Residual, c.World.Rules
	return nil
}

// tune applies new values of the live parameters, all or none, and keeps the plan.
func (p *Pilot) tune(v *params.Values, prepared bool) error {
	if err := v.Validate(); err != nil {
		return err
	}
	for _, changed := range params.Changed(&p.values, v) {
		if !changed.Live || changed.Prepared && !prepared {
			return fmt.Errorf("parameter %s: cannot change while running", changed.Name)
		}
	}
	if err := p.planner().Tune(planner.SettingsOf(v)); err != nil {
		return err
	}
	p.values = *v
	return nil
}
