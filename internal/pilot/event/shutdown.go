package event

// ShutdownSender is the sender of the runstop by which the node stops the car before it exits.
const ShutdownSender = "dmdmpc_shutdown"
