# What each actuator was really given, and by whom.
std_msgs/Header header
bool throttle_relay_enabled
bool autonomous_enabled
bool runstop_motion_enabled
string steering_commander
float64 steering
string throttle_commander
float64 throttle
string front_brake_commander
float64 front_brake
