"""Drives a car that is written in Python, first flat out and then with an added cost on speed."""

import math

import numpy as np
from numpy.typing import ArrayLike

import dmdmpc

TRACK, WHEELBASE, DT = "builtin:indoor", 0.33, dmdmpc.PERIOD


def too_fast(states: dmdmpc.States) -> ArrayLike:
    cost: ArrayLike = 50 * np.maximum(states.vx - 3, 0).sum(axis=1)
    return cost


def drive(pilot: dmdmpc.Pilot, seconds: float) -> tuple[float, float]:
    """Returns the distance and the top speed of a kinematic bicycle, whose actuators lag."""
    track = dmdmpc.load_map(TRACK)
    x, y, yaw = track.start
    speed = steering = distance = top = 0.0
    for tick in range(round(seconds / DT)):
        yaw_rate = speed * math.tan(steering) / WHEELBASE
        vy = yaw_rate * WHEELBASE / 2  # the middle of the wheelbase swings out
        command = pilot.step(tick * DT, x=x, y=y, yaw=yaw, vx=speed, vy=vy, yaw_rate=yaw_rate)
        x += DT * (speed * math.cos(yaw) - vy * math.sin(yaw))
        y += DT * (speed * math.sin(yaw) + vy * math.cos(yaw))
        yaw += DT * yaw_rate
        steering += DT / 0.06 * (command.steering - steering)
        speed += DT * min(max(5 * (command.speed - speed), -6), 6)
        distance, top = distance + DT * speed, max(top, speed)
        if track.at(x, y) > 1:
            raise RuntimeError(f"the car has left the track at ({x:.1f}, {y:.1f})")
    return distance, top


if __name__ == "__main__":
    for cost in (None, too_fast):
        with dmdmpc.Pilot("roboracer_race", {"costmap": TRACK}, cost=cost) as pilot:
            print("{:.0f} m, at up to {:.2f} m/s".format(*drive(pilot, 60)))
