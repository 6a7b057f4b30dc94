"""Drives f1tenth_gym's car. Usage: f1tenth.py MAP.yaml, with the map's image beside it."""

import math
import pathlib
import sys

import numpy as np
from f110_gym.envs.f110_env import F110Env

import dmdmpc

path = pathlib.Path(sys.argv[1])
image = next(p for p in (path.with_suffix(".png"), path.with_suffix(".pgm")) if p.exists())
env = F110Env(map=str(path.with_suffix("")), map_ext=image.suffix, num_agents=1, timestep=dmdmpc.PERIOD / 2)
seen, _, done, _ = env.reset(np.array([dmdmpc.load_map(path).start]))

with dmdmpc.Pilot("roboracer_race", {"costmap": path, "max_speed": 6.0}) as pilot:
    t = 0.0
    while not done and t < 600:  # the gym ends after two laps, or a collision
        x, y, _, speed, yaw, yaw_rate, slip = env.sim.agents[0].state
        scan = dmdmpc.Scan(seen["scans"][0], angle_min=-2.35, angle_increment=4.7 / 1079)
        command = pilot.step(t, x, y, yaw, speed * math.cos(slip), speed * math.sin(slip), yaw_rate, scan=scan)
        for _ in range(2):
            seen, _, done, _ = env.step(np.array([[command.steering, command.speed]]))
        t += dmdmpc.PERIOD
print(f"{seen['lap_counts'][0]:.0f} laps in {t:.1f} s, with {seen['collisions'][0]:.0f} collisions")
