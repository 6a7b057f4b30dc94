<?xml version="1.0"?>
<!-- Not at the top of the repository, where it would hide autorally_msgs from colcon. -->
<package format="3">
  <name>dmdmpc</name>
  <version>0.1.0</version>
  <description>A real-time DMD-MPC controller for the AutoRally car.</description>
  <maintainer email="maintainers@dmdmpc.invalid">The dmdmpc authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>golang-go</buildtool_depend>
  <depend>cyclonedds</depend>
  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>autorally_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rmw_cyclonedds_cpp</exec_depend>
  <exec_depend>ros2launch</exec_depend>

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
