<?xml version="1.0"?>
<!-- Not at the top of the repository, where it would hide autorally_msgs from colcon. -->
<package format="3">
  <name>dmdmpc</name>
  <version>0.2.0</version>
  <description>A real-time DMD-MPC controller for the AutoRally car.</description>
  <maintainer email="maintainers@dmdmpc.invalid">The dmdmpc authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>golang-go</buildtool_depend>

  <!-- The nodes load these at run time. -->
  <depend>cyclonedds</depend>
  <depend>rcl</depend>
  <exec_depend>ackermann_msgs</exec_depend>
  <exec_depend>autorally_msgs</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>geometry_msgs</exec_depend>
  <exec_depend>nav_msgs</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rmw_implementation</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>tf2_msgs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>
  <exec_depend condition="$ROS_DISTRO != humble">type_description_interfaces</exec_depend>

  <!-- The launch files use these. A flight record is MCAP, which Humble's rosbag2 does not read by itself. -->
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>python3-yaml</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
