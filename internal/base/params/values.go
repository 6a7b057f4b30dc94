// Package params declares every parameter once, as a tagged field of Values.
// Validation, help, the ROS parameter services and the reference page all
// read those tags.
package params

// Values holds one value for each parameter. Its fields carry these tags:
//
//	param    the name
//	default  the value when nothing sets it
//	range    "min,max", inclusive, for a number
//	oneof    the allowed words, comma-separated, for a string
//	unit     the unit, if any
//	path     "true" for a file path, which a parameter file gives relative to itself
//	live     "true" if it may change while the node runs; "prepared" if that takes a pilot.Change
//	when     when it applies, as in "dynamics=physics|hybrid, samples>1 or loss!=elite"; on a group, for all its fields
//	see      the parameter to use where it does not apply
//	help     one sentence
type Values struct {
	Files
	Track
	Planner
	Algorithm
	Physics
	Cost
	Adaptation
	Vehicle
	Inputs
	Safety
	Lidar
	Localisation
	Racing
	Timing
	Recording
	Node
	Car
	Mishaps
	SimulatedLidar
	Cartpole
	Declared Declared
}

// OfflineModel is the offline tool's model: the embedded one unless another is
// named. A hybrid gets none, so that it drives as it would in the node.
func (v *Values) OfflineModel() string {
	if v.Model == "" && v.Dynamics != "hybrid" {
		return "builtin"
	}
	return v.Model
}
