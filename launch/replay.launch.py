"""The controller on the inputs in a bag. Its topics are under /dmdmpc_replay, where no real car looks."""

import os
import runpy

car = runpy.run_path(os.path.join(os.path.dirname(__file__), 'car.launch.py'))

ARGUMENTS = [
    ('bag', None, 'The bag to play.'),
    ('rate', '1.0', 'The speed of the playback, as a factor of real time.'),
    ('loop', 'false', 'Start again at the end of the bag.'),
    car['REAL_TOPICS'],
]


def set_up(context):
    setup = car['rehearsal'](context, '/dmdmpc_replay')
    settings = {**setup.settings, 'stand_time': 0.0, 'chassis_flags': False, 'wait_for_scan': False, 'open_loop': True}
    if settings['topic_prefix']:  # on a real car's topics, the car moves only while a person holds the button
        settings['dead_man_button'] = -1
    return setup._replace(settings=settings)


def player(context, setup):
    given = context.launch_configurations
    flags = [f"--bag={os.path.expanduser(given['bag'])}", f"--rate={given['rate']}", f"--loop={car['is_true'](context, 'loop')}"]
    # The player finds the topics in the bag, unless an argument names them.
    for name, usual, _ in car['ARGUMENTS']:
        if name in ('pose_topic', 'imu_topic') and given[name] != usual:
            flags.append(f"--{name.replace('_', '-')}={given[name]}")
    return [car['node'](context, 'dmdmpc_car', setup, flags)]


def generate_launch_description():
    return car['describe']({'use_sim_time': 'true', 'sender': 'dmdmpc_replay'}, ARGUMENTS, set_up, player)
