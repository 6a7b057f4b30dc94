# Pairs these messages with those of a chassis that runs ROS 1.
# ros1_bridge maps only the fields that a rule lists.
- ros1_package_name: autorally_msgs
  ros1_message_name: chassisCommand
  ros2_package_name: autorally_msgs
  ros2_message_name: ChassisCommand
  fields_1_to_2:
    header: header
    sender: sender
    throttle: throttle
    steering: steering
    frontBrake: front_brake

- ros1_package_name: autorally_msgs
  ros1_message_name: chassisState
  ros2_package_name: autorally_msgs
  ros2_message_name: ChassisState
  fields_1_to_2:
    header: header
    throttleRelayEnabled: throttle_relay_enabled
    autonomousEnabled: autonomous_enabled
    runstopMotionEnabled: runstop_motion_enabled
    steeringCommander: steering_commander
    steering: steering
    throttleCommander: throttle_commander
    throttle: throttle
    frontBrakeCommander: front_brake_commander
    frontBrake: front_brake

- ros1_package_name: autorally_msgs
  ros1_message_name: runstop
  ros2_package_name: autorally_msgs
  ros2_message_name: Runstop
  fields_1_to_2:
    header: header
    sender: sender
    motionEnabled: motion_enabled
