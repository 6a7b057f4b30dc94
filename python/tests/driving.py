"""What the tests share."""

from __future__ import annotations

import dmdmpc

INDOOR = {"costmap": "builtin:indoor"}
UNDER_WAY = 250
"""Ticks after which the car has tested itself, and follows its plans."""


def drive(
    pilot: dmdmpc.Pilot, car: dmdmpc.Car, ticks: int, seen: dmdmpc.Observation | None = None
) -> tuple[list[dmdmpc.Command], dmdmpc.Observation]:
    seen = seen or car.reset()
    commands = []
    for _ in range(ticks):
        commands.append(pilot.step(seen.t, *seen.state, scan=seen.scan, imu=seen.imu))
        seen = car.step(commands[-1])
    return commands, seen
