# One sender's permission to move. False forces the throttle to 0 for 2 s.
std_msgs/Header header
string sender
bool motion_enabled
