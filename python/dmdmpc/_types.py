"""What passes between a car and its pilot."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike, NDArray

PERIOD = 0.02
"""The time from one step to the next, in s."""

Path = Union[str, "os.PathLike[str]"]
Value = Union[bool, int, float, Path]
Settings = Mapping[str, Value]
Floats = NDArray[np.float32]
Doubles = NDArray[np.float64]


class Scan(NamedTuple):
    """One sweep of a lidar. Angles are in rad, anticlockwise from straight ahead, and ranges in m."""

    ranges: ArrayLike
    angle_min: float
    angle_increment: float
    range_min: float = 0.02
    range_max: float = 30.0


class Imu(NamedTuple):
    """A reading with x forward, y left and z up, in rad/s and m/s². At rest the acceleration's z is +9.81."""

    angular_velocity: Sequence[float]
    linear_acceleration: Sequence[float]


class Command(NamedTuple):
    """What the chassis is asked for, in the units of its own message."""

    steering: float = 0.0
    """For a RoboRacer, rad to the left. For an AutoRally, from -1 (fully left) to 1."""
    speed: float = 0.0
    """For a RoboRacer, in m/s."""
    throttle: float = 0.0
    """For an AutoRally, from -1 to 1."""
    front_brake: float = 0.0
    """For an AutoRally, from 0 to 1."""
    active: bool = True
    """False where the node would publish nothing. The numbers are then zero."""
    mode: str = "driving"
    faults: tuple[str, ...] = ()
    """What keeps the car from driving."""
