package params

// Recording sets up the flight recorder.
type Recording struct {
	Record string `param:"record" path:"true" help:"Write a flight record to this .mcap file, or into this folder under a dated name. If the name is taken, a number is added."`
}
