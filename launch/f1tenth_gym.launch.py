"""The controller, for f1tenth_gym_ros. Start its bridge first, and give its map's .yaml as costmap."""

import os
import runpy

roboracer = runpy.run_path(os.path.join(os.path.dirname(__file__), 'roboracer.launch.py'))


def generate_launch_description():
    # The bridge gives the pose of the centre of mass, which is 6 mm ahead of the middle of the wheelbase.
    return roboracer['describe']({'pose_topic': '/ego_racecar/odom', 'pose_x': '0.006', 'lidar_x': '0.281'})
