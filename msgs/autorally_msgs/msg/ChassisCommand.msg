# What one sender asks of the actuators. It counts for 0.2 s from its stamp.
# A value out of range gives that actuator to the next sender.
std_msgs/Header header
string sender
float64 throttle     # -1 to 1; negative brakes the rear wheels
float64 steering     # -1 to 1; positive turns right
float64 front_brake  # 0 to 1
