"""The controller on the inputs in a bag. No recorded command is played, and its own go to no chassis."""

import os
import runpy

from launch.actions import ExecuteProcess, Shutdown
from launch.conditions import IfCondition
from launch.substitutions import LaunchConfiguration

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

ARGUMENTS = [
    ('bag', None, 'The ROS 2 bag to play.'),
    ('rate', '1.0', 'The speed of the playback, as a factor of real time.'),
    ('loop', 'false', 'Start again at the end of the bag.'),
]


def player(context):
    given = context.launch_configurations
    # The default clock, at 40 Hz, is too coarse for a 50 Hz tick.
    command = ['ros2', 'bag', 'play', os.path.expanduser(given['bag']), '--clock', '200', '--rate', given['rate']]
    if IfCondition(LaunchConfiguration('loop')).evaluate(context):
        command.append('--loop')
    command += ['--topics', given['pose_topic'], given['imu_topic'], '/chassisState', '/runstop']
    return [ExecuteProcess(cmd=command, output='screen', on_exit=Shutdown())]


def generate_launch_description():
    return car['describe']({'use_sim_time': 'true', 'sender': 'dmdmpc_replay'}, ARGUMENTS, player,
                           settings={'stand_time': 0.0, 'chassis_flags': False})
