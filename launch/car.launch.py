"""The controller, for a real car. The other launch files build on this one."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from ament_index_python.packages import get_package_share_directory
from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

if TYPE_CHECKING:
    from launch import Action, LaunchContext

    Parameters = Mapping[str, bool | int | float | str]

CONFIG_DIR = os.path.join(get_package_share_directory('dmdmpc'), 'config')

ARGUMENTS = [
    ('config', 'default', 'A parameter file, or the name of a profile such as paper_real.'),
    ('model', '', 'The dynamics network (.npz), or builtin. Empty leaves it to the parameter file.'),
    ('costmap', '', "The track's map, builtin, builtin:oval, or topic for /map. Empty leaves it to the parameter file."),
    ('record', '', 'Where to write a flight record. Empty leaves it to the parameter file.'),
    ('sender', '', 'The name under which the chassis knows the controller. Empty leaves it to the parameter file.'),
    ('pose_topic', '/pose_estimate', 'The nav_msgs/Odometry topic.'),
    ('imu_topic', '/imu/imu', 'The sensor_msgs/Imu topic.'),
    ('namespace', '', "The nodes' namespace, within any that a parent pushes. The car's topics stay outside it."),
    ('transport', '', 'auto, rcl or cyclone. Empty leaves it to the parameter file.'),
    ('use_sim_time', 'false', 'Take the time from /clock.'),
    ('log_level', 'info', 'debug, info, warn, error or fatal.'),
    ('rviz', 'false', 'Also start RViz.'),
]

REAL_TOPICS = ('real_topics', 'false', "Use a real car's topics, with no prefix. A car in the same domain will obey.")


class Setup(NamedTuple):
    """What a launch file adds to the nodes' settings."""

    settings: Parameters = {}  # beat the parameter file and the environment
    fallbacks: Parameters = {}  # apply where neither has a value
    remappings: Sequence[tuple[str, str]] = ()


def is_true(context: LaunchContext, argument: str) -> bool:
    return bool(IfCondition(LaunchConfiguration(argument)).evaluate(context))


def rehearsal(context: LaunchContext, prefix: str = '/dmdmpc_sim') -> Setup:
    """Return the setup of a simulation or a replay, whose topics no real car uses."""
    return Setup({'simulated': True, 'topic_prefix': '' if is_true(context, 'real_topics') else prefix})


def topic(context: LaunchContext, setup: Setup, name: str) -> str:
    """Return the name that the package's nodes give to one of the car's topics, for other nodes to use."""
    given = context.launch_configurations
    name = {'/pose_estimate': given['pose_topic'], '/imu/imu': given['imu_topic']}.get(name, name)
    return f"{setup.settings.get('topic_prefix', '')}{full_name(given, name)}"


def parameter_file(config: str) -> str:
    # launch_ros skips a missing file with a warning, and the car would drive on the defaults.
    for path in (os.path.expanduser(config), os.path.join(CONFIG_DIR, config + '.yaml')):
        if os.path.isfile(path):
            return os.path.abspath(path)
    raise RuntimeError(f'config:={config} is neither a file nor a profile in {CONFIG_DIR}')


def absolute(path: str) -> str:
    # The node would take a relative path as relative to launch's temporary parameter file.
    if path in ('', 'builtin', 'topic') or path.startswith('builtin:'):
        return path
    return os.path.abspath(os.path.expanduser(path))


def full_name(given: Mapping[str, str], name: str) -> str:
    """Return a name with its namespace, as launch_ros will make it."""
    return os.path.normpath(os.path.join('/', given.get('ros_namespace', ''), given['namespace'], name))


def typed(parameters: Parameters) -> dict[str, ParameterValue]:
    return {name: ParameterValue(value, value_type=type(value)) for name, value in parameters.items()}


def node(context: LaunchContext, executable: str, setup: Setup,
         arguments: Sequence[str] = (), environment: Sequence[tuple[str, str]] = ()) -> Node:
    """Return one of the package's nodes, set up by the launch arguments."""
    given = context.launch_configurations
    texts = {name: absolute(given[name]) for name in ('model', 'costmap', 'record')}
    texts.update({name: given[name] for name in ('sender', 'transport')})
    settings = {**texts, 'use_sim_time': is_true(context, 'use_sim_time'), **setup.settings}
    settings = {name: value for name, value in settings.items() if value != ''}
    # Launch passes parameters in a file, which a variable would beat. An empty variable counts as unset.
    masked = {'DMDMPC_' + name.upper().replace('.', '_'): '' for name in settings}
    beneath = [typed(setup.fallbacks)] if setup.fallbacks else []
    return Node(
        package='dmdmpc', executable=executable, namespace=given['namespace'], arguments=list(arguments),
        parameters=[*beneath, parameter_file(given['config']), typed(settings)],
        remappings=[('/pose_estimate', given['pose_topic']), ('/imu/imu', given['imu_topic']), *setup.remappings],
        ros_arguments=['--log-level', given['log_level']], additional_env={**masked, **dict(environment)},
        output='screen', on_exit=Shutdown())


def rviz(context: LaunchContext, setup: Setup) -> Node:
    shared = ('/pose_estimate', '/clock', '/tf', '/tf_static', '/initialpose')
    return Node(
        package='rviz2', executable='rviz2', namespace=context.launch_configurations['namespace'],
        arguments=['-d', os.path.join(CONFIG_DIR, 'dmdmpc.rviz')],
        parameters=[{'use_sim_time': is_true(context, 'use_sim_time')}],
        remappings=[(name, topic(context, setup, name)) for name in shared])


def describe(defaults: Mapping[str, str], arguments: Sequence[tuple[str, str | None, str]] = (),
             set_up: Callable[[LaunchContext], Setup] = lambda context: Setup(),
             more: Callable[[LaunchContext, Setup], Sequence[Action]] = lambda context, setup: ()) -> LaunchDescription:
    """Return the controller's launch, with other defaults, further arguments, its own setup, and more actions."""
    if os.environ.get('ROS_DISTRO') in ('dashing', 'eloquent', 'foxy', 'galactic'):
        raise RuntimeError(f"dmdmpc does not support ROS 2 {os.environ['ROS_DISTRO']}: use Humble or later")

    def actions(context: LaunchContext) -> list[Action]:
        setup = set_up(context)
        viewer = [rviz(context, setup)] if is_true(context, 'rviz') else []
        return [*viewer, node(context, 'dmdmpc_node', setup), *more(context, setup)]

    declared = [
        DeclareLaunchArgument(name, default_value=defaults.get(name, default), description=text)
        for name, default, text in [*arguments, *ARGUMENTS]]
    return LaunchDescription([*declared, OpaqueFunction(function=actions)])


def generate_launch_description() -> LaunchDescription:
    return describe({})
