# For the car in gazebo/. Gazebo's odometry is in the body frame, and its IMU has z up.
# gazebo.launch.py lays this file over network.yaml. Without launch, give both in that order.
/**:
  ros__parameters:
    model: builtin
    twist_frame: body
    imu_mounting: z_up
