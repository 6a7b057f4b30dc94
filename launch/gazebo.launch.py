"""The controller and a car in Gazebo. Their topics are under /dmdmpc_sim, where no real car looks."""

import atexit
import os
import runpy
import shutil
import subprocess
import tempfile

import yaml
from ament_index_python.packages import get_package_prefix, get_package_share_directory
from launch.actions import ExecuteProcess, Shutdown
from launch_ros.actions import Node

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

GAZEBO_DIR = os.path.join(get_package_share_directory('dmdmpc'), 'gazebo')
STEPS_PER_SECOND = 200  # as in the worlds that dmdmpc map writes

ARGUMENTS = [
    ('gui', 'true', "Show Gazebo's window."),
    ('world', '', 'An SDF world that includes model://autorally. Empty makes one from the costmap.'),
    ('laps', '0', 'End after this many timed laps, which follow an out-lap. 0 drives until interrupted.'),
    ('start', '', 'Without world: where the car starts, as X,Y,YAW. Empty is on the longest straight.'),
    ('report', '', 'An HTML file to write the drive to at the end.'),
    ('rate', '1', "The most that Gazebo's clock may run at, as a factor of real time."),
    car['REAL_TOPICS'],
]


def world_file(given):
    if given['world']:
        if given['start']:
            raise RuntimeError('start:= does not go with world:=, which places the car itself')
        path = car['absolute'](given['world'])
        if not os.path.isfile(path):
            raise RuntimeError(f"world:={given['world']} is not a file")
        return path
    folder = tempfile.mkdtemp(prefix='dmdmpc-')
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    path = os.path.join(folder, 'world.sdf')
    export = subprocess.run(
        [os.path.join(get_package_prefix('dmdmpc'), 'lib', 'dmdmpc', 'dmdmpc'), 'map', car['absolute'](given['costmap']),
         '--config', car['parameter_file'](given['config']), '--node', car['full_name'](given, 'dmdmpc'),
         '--world', path, '--start=' + given['start']], capture_output=True, text=True, check=False)
    if export.returncode != 0:
        raise RuntimeError(f"no world for costmap:={given['costmap']}: {export.stderr.strip()}")
    return path


def simulator(context):
    given = context.launch_configurations
    program = ['ign', 'gazebo'] if os.environ.get('ROS_DISTRO') in ('humble', 'iron') else ['gz', 'sim']
    if not shutil.which(program[0]):
        raise RuntimeError(f"Gazebo's command {program[0]} is missing: install ros-$ROS_DISTRO-ros-gz")
    try:
        rate = float(given['rate'])
    except ValueError:
        rate = 0
    if not 0.01 <= rate <= 100:
        raise RuntimeError(f"rate:={given['rate']}: want 0.01 to 100")
    options = [] if rate == 1 else ['-z', str(rate * STEPS_PER_SECOND)]
    if not car['is_true'](context, 'gui'):
        options.append('-s')
    return [*program, '-r', *options, world_file(given)]


def gazebo(context, setup):
    given = context.launch_configurations
    # Gazebo's own transport would otherwise take commands from the whole network.
    environment = {name: os.environ.get(name, '127.0.0.1') for name in ('IGN_IP', 'GZ_IP')}
    for name in ('IGN_GAZEBO_RESOURCE_PATH', 'GZ_SIM_RESOURCE_PATH'):
        environment[name] = os.pathsep.join(filter(None, [GAZEBO_DIR, os.environ.get(name)]))
    shared = {'additional_env': environment, 'output': 'screen', 'on_exit': Shutdown()}
    # At exit each of the adapter's writers would wait a second for a bridge that has gone.
    linger = '<Internal><WriterLingerDuration>200 ms</WriterLingerDuration></Internal>'
    brief = [('CYCLONEDDS_URI', ','.join(filter(None, [linger, os.environ.get('CYCLONEDDS_URI')])))]
    flags = ['--gazebo', f"--laps={given['laps']}", f"--report={given['report']}"]
    bridge = os.path.join(GAZEBO_DIR, 'bridge.yaml')
    with open(bridge, 'rb') as file:
        topics = [entry['ros_topic_name'] for entry in yaml.safe_load(file)]
    return [
        ExecuteProcess(cmd=simulator(context), name='gazebo', **shared),
        Node(package='ros_gz_bridge', executable='parameter_bridge', namespace=given['namespace'],
             parameters=[{'config_file': bridge}],
             remappings=[(name, car['topic'](context, setup, name)) for name in topics], **shared),
        car['node'](context, 'dmdmpc_car', setup, flags, brief),
    ]


def generate_launch_description():
    defaults = {'config': 'gazebo', 'costmap': 'builtin:oval', 'use_sim_time': 'true'}
    return car['describe'](defaults, ARGUMENTS, car['rehearsal'], gazebo)
