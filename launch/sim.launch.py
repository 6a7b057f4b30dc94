"""The controller and the simulated car. Their topics are under /dmdmpc_sim, where no real car looks."""

import os
import runpy

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

FLAGS = [
    ('laps', '0', 'End after this many timed laps, which follow an out-lap. 0 drives until interrupted.'),
    ('start', '', 'Where the car starts, as X,Y,YAW. Empty is on the longest straight.'),
    ('report', '', 'An HTML file to write the drive to at the end.'),
    ('rate', '1', 'With use_sim_time: the speed of the clock, as a factor of real time.'),
    ('lockstep', 'false', 'With use_sim_time: the car waits for each command, and for nothing else.'),
]


def simulated_car(context, setup):
    flags = [f'--{name}={context.launch_configurations[name]}' for name, _, _ in FLAGS]
    return [car['node'](context, 'dmdmpc_car', setup, flags)]


def generate_launch_description():
    defaults = {'model': 'builtin', 'costmap': 'builtin'}
    return car['describe'](defaults, [*FLAGS, car['REAL_TOPICS']], car['rehearsal'], simulated_car)
