cmake_minimum_required(VERSION 3.16)
project(autorally_msgs)

find_package(ament_cmake REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/ChassisCommand.msg
  msg/ChassisState.msg
  msg/Runstop.msg
  DEPENDENCIES std_msgs)

install(FILES ros1_bridge.yaml DESTINATION share/${PROJECT_NAME})
ament_export_dependencies(rosidl_default_runtime)
ament_package()
