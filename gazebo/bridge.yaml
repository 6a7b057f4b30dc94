# For ros_gz_bridge. dmdmpc_car --gazebo publishes the joints' topics.
- ros_topic_name: /clock
  gz_topic_name: /clock
  ros_type_name: rosgraph_msgs/msg/Clock
  gz_type_name: gz.msgs.Clock
  direction: GZ_TO_ROS
- ros_topic_name: /pose_estimate
  gz_topic_name: /model/autorally/odometry
  ros_type_name: nav_msgs/msg/Odometry
  gz_type_name: gz.msgs.Odometry
  direction: GZ_TO_ROS
- ros_topic_name: /imu/imu
  gz_topic_name: /model/autorally/imu
  ros_type_name: sensor_msgs/msg/Imu
  gz_type_name: gz.msgs.IMU
  direction: GZ_TO_ROS
- ros_topic_name: /model/autorally/joint/front_left_steering/cmd_pos
  gz_topic_name: /model/autorally/joint/front_left_steering/cmd_pos
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /model/autorally/joint/front_right_steering/cmd_pos
  gz_topic_name: /model/autorally/joint/front_right_steering/cmd_pos
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /model/autorally/joint/front_left_axle/cmd_force
  gz_topic_name: /model/autorally/joint/front_left_axle/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /model/autorally/joint/front_right_axle/cmd_force
  gz_topic_name: /model/autorally/joint/front_right_axle/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /model/autorally/joint/rear_left_axle/cmd_force
  gz_topic_name: /model/autorally/joint/rear_left_axle/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
- ros_topic_name: /model/autorally/joint/rear_right_axle/cmd_force
  gz_topic_name: /model/autorally/joint/rear_right_axle/cmd_force
  ros_type_name: std_msgs/msg/Float64
  gz_type_name: gz.msgs.Double
  direction: ROS_TO_GZ
