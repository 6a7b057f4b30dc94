"""The controller, for a RoboRacer (F1TENTH) with its stock stack and particle filter."""

import os
import re
import runpy

import yaml

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

STOCK_LIDAR_X = 0.105
# tf gives the pose of base_link, which is on the rear axle. The particle filter gives the lidar's.
STOCK_POSE_X = {'tf': -0.165, 'pose': 0.0, 'lidar': 0.0}

ARGUMENTS = [
    ('pose_source', '', 'odometry for pose_topic, tf for slam_toolbox or AMCL, pose for mocap_topic, or lidar to '
                        'localise in the node. Empty leaves it to the parameter file, or else is odometry.'),
    ('initial_pose', '', "With lidar, roughly where the car's middle is, as X,Y,YAW. Empty leaves it to the parameter file."),
    ('lidar_x', '', 'How far ahead of the middle of the wheelbase the lidar is, in m. '
                    f'Empty leaves it to the parameter file, or else is {STOCK_LIDAR_X}.'),
    ('pose_x', '', "The same for the pose's point. Where neither sets it, it follows pose_source."),
    ('drive_topic', '/drive', 'The ackermann_msgs/AckermannDriveStamped topic.'),
    ('odom_topic', '/odom', "The wheels' nav_msgs/Odometry topic."),
    ('mocap_topic', '/pose', 'The geometry_msgs/PoseStamped topic.'),
    ('scan_topic', '/scan', 'The sensor_msgs/LaserScan topic.'),
    ('joy_topic', '/joy', "The sensor_msgs/Joy topic with the dead-man button."),
]


def flatten(tree, keys=()):
    """Yield the path of keys to each value in a YAML document, and that value."""
    if not isinstance(tree, dict):
        yield keys, tree
        return
    for key, value in tree.items():
        yield from flatten(value, keys if key == '<<' else (*keys, key))


def profile(given):
    """Return the text of each parameter that the parameter file gives to the controller."""
    with open(car['parameter_file'](given['config']), 'rb') as file:
        entries = [entry for document in yaml.load_all(file, yaml.BaseLoader) for entry in flatten(document)]
    wildcards = {'**': '(/[^/]+)*', '*': '/[^/]+'}
    texts = {}
    for keys, text in entries:
        if 'ros__parameters' in keys:
            at = keys.index('ros__parameters')
            parts = filter(None, '/'.join(keys[:at]).split('/'))
            pattern = ''.join(wildcards.get(part, '/' + re.escape(part)) for part in parts)
            keys = keys[at + 1:] if re.fullmatch(pattern, car['full_name'](given, 'dmdmpc')) else ()
        texts['.'.join(keys)] = text
    return texts


def metres(name, text):
    try:
        return float(text)
    except (TypeError, ValueError):
        raise RuntimeError(f'{name} is {text!r}: want a distance in m, such as 0.1') from None


def set_up(context):
    given = context.launch_configurations
    settings = {f'vehicle.{name}': metres(name, given[name]) for name in ('lidar_x', 'pose_x') if given[name]}
    settings.update({name: given[name] for name in ('pose_source', 'initial_pose') if given[name]})
    fallbacks = {'pose_source': 'odometry', 'vehicle.lidar_x': STOCK_LIDAR_X}
    chosen = {**fallbacks, **profile(given), **settings}
    fallbacks['vehicle.pose_x'] = STOCK_POSE_X.get(chosen['pose_source'], metres('lidar_x', chosen['vehicle.lidar_x']))
    topics = {'/drive': 'drive_topic', '/odom': 'odom_topic', '/pose': 'mocap_topic', '/scan': 'scan_topic', '/joy': 'joy_topic'}
    return car['Setup'](settings, fallbacks, [(topic, given[argument]) for topic, argument in topics.items()])


def generate_launch_description():
    defaults = {'config': 'roboracer', 'pose_topic': '/pf/pose/odom', 'imu_topic': '/sensors/imu/raw'}
    return car['describe'](defaults, ARGUMENTS, set_up)
