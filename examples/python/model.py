"""Plans with a model that is written in Python. A PyTorch module fits in the same place."""

import numpy as np
from numpy.typing import ArrayLike

import dmdmpc

SETTINGS = {"costmap": "builtin:indoor"}
WHEELBASE = 0.33


def kinematic(step: dmdmpc.Step) -> ArrayLike:
    vx = step.vx + step.dt * step.drive
    yaw_rate = vx * np.tan(step.steering) / WHEELBASE
    return np.stack([vx, yaw_rate * WHEELBASE / 2, yaw_rate])


def drive(seconds: float) -> dmdmpc.Observation:
    with (
        dmdmpc.Car("roboracer", SETTINGS) as car,
        dmdmpc.Pilot("roboracer", {**SETTINGS, "samples": 64}, model=kinematic) as pilot,
    ):
        seen = car.reset()
        while seen.t < seconds:
            seen = car.step(pilot.step(seen.t, *seen.state, imu=seen.imu))
        return seen


if __name__ == "__main__":
    end = drive(15)
    print(f"{end.progress:.0f} m, with {end.contacts} contacts")
