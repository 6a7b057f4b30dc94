"""The controller, for a RoboRacer (F1TENTH) with its stock stack and particle filter."""

import os
import runpy

from launch.substitutions import LaunchConfiguration, PythonExpression
from launch_ros.parameter_descriptions import ParameterValue

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

# The particle filter gives the lidar's pose, and tf that of base_link, which is on the rear axle.
POSE_X = PythonExpression([
    "{'tf': '-0.165', 'pose': '0'}.get('", LaunchConfiguration('pose_source'), "', '", LaunchConfiguration('lidar_x'), "')"])

ARGUMENTS = [
    ('pose_source', 'odometry', 'odometry for pose_topic, tf for slam_toolbox or AMCL, or pose for mocap_topic.'),
    ('lidar_x', '0.105', 'How far ahead of the middle of the wheelbase the lidar is, in m.'),
    ('pose_x', POSE_X, "The same for the pose's point. It follows pose_source: the lidar, the rear axle, or 0."),
    ('drive_topic', '/drive', 'The ackermann_msgs/AckermannDriveStamped topic.'),
    ('odom_topic', '/odom', "The wheels' nav_msgs/Odometry topic."),
    ('mocap_topic', '/pose', 'The geometry_msgs/PoseStamped topic.'),
    ('scan_topic', '/scan', 'The sensor_msgs/LaserScan topic.'),
]


def describe(defaults):
    """Return the launch, with other defaults."""
    settings = {
        'pose_source': ParameterValue(LaunchConfiguration('pose_source'), value_type=str),
        'vehicle.lidar_x': ParameterValue(LaunchConfiguration('lidar_x'), value_type=float),
        'vehicle.pose_x': ParameterValue(LaunchConfiguration('pose_x'), value_type=float),
    }
    topics = {'/drive': 'drive_topic', '/odom': 'odom_topic', '/pose': 'mocap_topic', '/scan': 'scan_topic'}
    remappings = [(topic, LaunchConfiguration(argument)) for topic, argument in topics.items()]
    return car['describe']({'config': 'roboracer', **defaults}, ARGUMENTS, settings=settings, remappings=remappings)


def generate_launch_description():
    return describe({'pose_topic': '/pf/pose/odom', 'imu_topic': '/sensors/imu/raw'})
