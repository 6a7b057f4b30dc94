"""The controller, for a real car. The other launch files build on this one."""

import os

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG_DIR = os.path.join(get_package_share_directory('dmdmpc'), 'config')

ARGUMENTS = [
    ('config', 'default', 'A parameter file, or the name of a profile such as paper_real.'),
    ('model', '', 'The dynamics network (.npz), or builtin. Empty leaves it to the parameter file.'),
    ('costmap', '', "The track's map, or builtin, or builtin:oval. Empty leaves it to the parameter file."),
    ('record', '', 'Where to write a flight record. Empty leaves it to the parameter file.'),
    ('sender', '', 'The name under which the chassis knows the controller. Empty leaves it to the parameter file.'),
    ('pose_topic', '/pose_estimate', 'The nav_msgs/Odometry topic.'),
    ('imu_topic', '/imu/imu', 'The sensor_msgs/Imu topic.'),
    ('namespace', '', "The nodes' namespace, within any that a parent pushes. The car's topics are absolute, and stay outside it."),
    ('transport', '', 'auto, rcl or cyclone. Empty leaves it to the parameter file.'),
    ('use_sim_time', 'false', 'Take the time from /clock.'),
    ('log_level', 'info', 'debug, info, warn, error or fatal.'),
    ('rviz', 'false', 'Also start RViz.'),
]


def parameter_file(config):
    # launch_ros skips a missing file with a warning, and the car would drive on the defaults.
    for path in (os.path.expanduser(config), os.path.join(CONFIG_DIR, config + '.yaml')):
        if os.path.isfile(path):
            return os.path.abspath(path)
    raise RuntimeError(f'config:={config} is neither a file nor a profile in {CONFIG_DIR}')


def parameter_files(config):
    # The gazebo profile holds only what differs from the network one.
    path = parameter_file(config)
    if os.path.realpath(path) == os.path.realpath(os.path.join(CONFIG_DIR, 'gazebo.yaml')):
        return [os.path.join(CONFIG_DIR, 'network.yaml'), path]
    return [path]


def absolute(path):
    # The node would take a relative path as relative to launch's temporary parameter file.
    if path in ('', 'builtin') or path.startswith('builtin:'):
        return path
    return os.path.abspath(os.path.expanduser(path))


def full_name(given, name):
    """Return a node's name with its namespace, as launch_ros will make it."""
    path = os.path.join('/', given.get('ros_namespace', ''), given['namespace'], name)
    return os.path.normpath(path)


def node(context, executable, settings=None, remappings=(), **options):
    """Return one of the package's nodes, set up by the launch arguments."""
    given = context.launch_configurations
    texts = {name: absolute(given[name]) for name in ('model', 'costmap', 'record')}
    texts.update({name: given[name] for name in ('sender', 'transport')})
    parameters = {name: ParameterValue(text, value_type=str) for name, text in texts.items() if text}
    parameters['use_sim_time'] = ParameterValue(LaunchConfiguration('use_sim_time'), value_type=bool)
    parameters.update(settings or {})
    return Node(
        package='dmdmpc', executable=executable, namespace=given['namespace'],
        parameters=[*parameter_files(given['config']), parameters],
        remappings=[('/pose_estimate', given['pose_topic']), ('/imu/imu', given['imu_topic']),
                    ('/dmdmpc/tick_time', 'dmdmpc/tick_time'), *remappings],
        ros_arguments=['--log-level', given['log_level']],
        output='screen', on_exit=Shutdown(), **options)


def describe(defaults, arguments=(), more=lambda context: [], settings=None, remappings=()):
    """Return the controller's launch, with other defaults, further arguments, more actions, parameters and remappings."""
    declared = [
        DeclareLaunchArgument(name, default_value=defaults.get(name, default), description=text)
        for name, default, text in [*arguments, *ARGUMENTS]]
    rviz = Node(
        package='rviz2', executable='rviz2', condition=IfCondition(LaunchConfiguration('rviz')),
        namespace=LaunchConfiguration('namespace'), arguments=['-d', os.path.join(CONFIG_DIR, 'dmdmpc.rviz')],
        parameters=[{'use_sim_time': LaunchConfiguration('use_sim_time')}],
        remappings=[('/pose_estimate', LaunchConfiguration('pose_topic'))])
    nodes = OpaqueFunction(function=lambda context: [node(context, 'dmdmpc_node', settings, remappings), *more(context)])
    return LaunchDescription([*declared, rviz, nodes])


def generate_launch_description():
    return describe({})
