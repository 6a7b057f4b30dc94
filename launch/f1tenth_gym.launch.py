"""The controller, for f1tenth_gym_ros. Start its bridge first, and give its map's .yaml as costmap."""

import os
import runpy

roboracer = runpy.run_path(os.path.join(os.path.dirname(__file__), 'roboracer.launch.py'))

# The bridge gives the pose of the centre of mass, which is 6 mm ahead of the middle of the wheelbase.
DEFAULTS = {
    'config': 'roboracer', 'pose_topic': '/ego_racecar/odom',
    'pose_source': 'odometry', 'pose_x': '0.006', 'lidar_x': '0.281',
}


def set_up(context):
    setup = roboracer['set_up'](context)
    # The bridge reads /drive, as a real car does, and has no button. So the node must not drive near a real car's mux.
    guard = {'simulated': True, 'dead_man_button': -1, 'real_car_topic': '/ackermann_cmd'}
    return setup._replace(settings={**setup.settings, **guard})


def generate_launch_description():
    return roboracer['car']['describe'](DEFAULTS, roboracer['ARGUMENTS'], set_up)
