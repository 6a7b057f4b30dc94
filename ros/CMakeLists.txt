cmake_minimum_required(VERSION 3.16)
project(dmdmpc C CXX)

if("$ENV{ROS_DISTRO}" MATCHES "^(dashing|eloquent|foxy|galactic)$")
  message(FATAL_ERROR "dmdmpc does not support ROS 2 $ENV{ROS_DISTRO}: use Humble or later.")
endif()

find_package(ament_cmake REQUIRED)
find_package(rcl REQUIRED)
find_package(CycloneDDS QUIET)
if(NOT CycloneDDS_FOUND)
  message(FATAL_ERROR "dmdmpc needs Cyclone DDS: install ros-$ENV{ROS_DISTRO}-cyclonedds, or run rosdep install.")
elseif(CycloneDDS_VERSION VERSION_LESS 0.10)
  message(FATAL_ERROR "dmdmpc needs Cyclone DDS 0.10 or later, but ${CycloneDDS_DIR} is ${CycloneDDS_VERSION}. "
    "Upgrade ros-$ENV{ROS_DISTRO}-cyclonedds, or use ROS 2 Humble or later.")
endif()

get_filename_component(package_dir "${CMAKE_CURRENT_SOURCE_DIR}" REALPATH)
get_filename_component(repository "${package_dir}" DIRECTORY)
set(programs "${CMAKE_CURRENT_BINARY_DIR}/bin")

# The programs load rcl at run time, without its headers. This checks what they assume, and is not installed.
add_library(layout OBJECT abi/layout.c)
target_link_libraries(layout PRIVATE rcl::rcl)
if("$ENV{ROS_DISTRO}" STREQUAL "iron")
  target_compile_definitions(layout PRIVATE DMDMPC_IRON)
endif()

# Go decides what is out of date. The outer make's flags are not for this one.
add_custom_target(programs ALL
  COMMAND "${CMAKE_COMMAND}" -E env --unset=MAKEFLAGS make -C "${repository}" --no-print-directory ros-programs
    "PROGRAMS_DIR=${programs}"
    "CYCLONE_INCLUDE=$<JOIN:$<TARGET_PROPERTY:CycloneDDS::ddsc,INTERFACE_INCLUDE_DIRECTORIES>, >"
    "CYCLONE_LIB=$<TARGET_FILE_DIR:CycloneDDS::ddsc>"
  VERBATIM)
add_dependencies(programs layout)

install(PROGRAMS "${programs}/dmdmpc_node" "${programs}/dmdmpc_car" "${programs}/dmdmpc" DESTINATION lib/${PROJECT_NAME})
install(PROGRAMS "${programs}/dmdmpc" DESTINATION bin)
install(DIRECTORY "${repository}/launch" "${repository}/config" "${repository}/gazebo" DESTINATION share/${PROJECT_NAME}
  PATTERN __pycache__ EXCLUDE PATTERN *.go EXCLUDE PATTERN "*.go" EXCLUDE)

ament_package()
