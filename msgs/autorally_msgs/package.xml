<?xml version="1.0"?>
<package format="3">
  <name>autorally_msgs</name>
  <version>0.2.0</version>
  <description>The AutoRally chassis's messages, in ROS 2's spelling.</description>
  <maintainer email="maintainers@dmdmpc.invalid">The dmdmpc authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>std_msgs</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>
  <member_of_group>rosidl_interface_packages</member_of_group>

  <export>
    <build_type>ament_cmake</build_type>
    <ros1_bridge mapping_rules="ros1_bridge.yaml"/>
  </export>
</package>
