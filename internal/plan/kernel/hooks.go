package kernel

import (
	"dmdmpc/pkg/costmap"
	"dmdmpc/pkg/racecar/extension"
)

// Hooks are called by a roller between its stages. Each may be nil.
type Hooks struct {
	OnBegin    func()
	BeforeStep func()
	// Predict may overwrite the velocities that the model has just given.
	Predict   func()
	AfterStep func()
}

func call(hook func()) {
	if hook != nil {
		hook()
	}
}

func gridOf(m *costmap.Map) extension.Grid {
	xMin, _, yMin, _ := m.Bounds()
	return extension.Grid{X: xMin, Y: yMin, Cell: 1 / m.PixelsPerMeter()}
}

// Attach sets the roller's hooks, and returns a view of its arrays.
func (r *Roller) Attach(h Hooks) extension.Block {
	b := r.block
	r.hooks = h
	return extension.Block{
		Motion:   extension.Motion{VX: b.input[rowVX][:], VY: b.input[rowVY][:], YawRate: b.input[rowYawRate][:], Roll: b.input[rowRoll][:]},
		Steering: b.input[rowSteering][:], Drive: b.input[rowThrottle][:],
		Cos: b.cos[:], Sin: b.sin[:], Column: b.x[:], Row: b.y[:], Grid: gridOf(r.program.grid),
	}
}

// Attach sets the roller's hooks, and returns a view of its arrays.
func (r *CarRoller) Attach(h Hooks) extension.Block {
	b, roll := &r.block, new(Vector)
	r.hooks = h
	if h.Predict != nil {
		r.hooks.OnBegin = func() { clear(roll[:]); call(h.OnBegin) }
		// The cost of the sideways acceleration must see the change too.
		r.hooks.Predict = func() {
			builtin := b.vy
			h.Predict()
			for i := range Lanes {
				b.lateral[i] += (b.vy[i] - builtin[i]) / r.program.scene.model.Dt
			}
		}
	}
	return extension.Block{
		Motion:   extension.Motion{VX: b.vx[:], VY: b.vy[:], YawRate: b.yawRate[:], Roll: roll[:]},
		Steering: b.steer[:], Drive: b.push[:],
		Cos: b.cos[:], Sin: b.sin[:], Column: b.x[:], Row: b.y[:], Grid: gridOf(r.program.grid),
	}
}

// RunningCost returns the weights that Set was given, which may be changed in place.
func (p *CarProgram) RunningCost() *CarCost { return &p.scene.cost }
