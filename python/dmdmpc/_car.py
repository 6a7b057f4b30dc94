"""The simulated cars."""

from __future__ import annotations

import ctypes
import json
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ._library import INPUT, OUTPUT, Bytes, Resource, check, encode, library, request, spell
from ._types import Command, Imu, Path, Scan, Settings

_OBSERVATION = struct.Struct(INPUT.format + "4d")


class State(NamedTuple):
    """The middle of the wheelbase, in the order in which Pilot.step takes it."""

    x: float
    y: float
    yaw: float
    vx: float
    vy: float
    yaw_rate: float
    roll: float


class Observation(NamedTuple):
    """A simulated car after a step."""

    t: float
    state: State
    """The truth, with no noise or delay."""
    scan: Scan | None
    """None unless a new one has come. A 1:10 car has a lidar, unless car.lidar is false."""
    imu: Imu | None
    progress: float
    """m along the centerline since the start."""
    laps: int
    """Timed laps, after the out-lap."""
    off_track: int
    """Times that the car's centre has left the track."""
    contacts: int
    """Times that its outline has touched something."""


class Car(Resource):
    """The car that `dmdmpc sim` drives for that profile. The parameters car.* change it."""

    def __init__(self, profile: Path, settings: Settings | None = None) -> None:
        out = Bytes()
        check(library().dmdmpc_new_car(request(profile, settings), out))
        about = json.loads(out.take())
        super().__init__(about["handle"], about["warnings"])
        self.takes_speed: bool = about["takes_speed"]
        """Whether a command is a speed, as for a RoboRacer, or a throttle."""
        self.has_lidar: bool = about["has_lidar"]
        self.max_steering: float = about["max_steering"]
        self.max_speed: float = about["max_speed"]
        self._seed: int = about["seed"]
        self._output = ctypes.create_string_buffer(_OBSERVATION.size)
        self._ranges = np.zeros(about["max_beams"], np.float32)

    def reset(self, start: Sequence[float] | None = None, seed: int | None = None) -> Observation:
        """Stands the car at (x, y, yaw), by default on the longest straight, at the time 0."""
        where = "" if start is None else ",".join(spell("start", value) for value in start)
        chosen = spell("seed", self._seed if seed is None else seed)
        ranges = self._ranges.ctypes.data
        check(library().dmdmpc_reset_car(self._handle(), encode(where), encode(chosen), self._output, ranges))
        return self._observation()

    def step(self, command: Command) -> Observation:
        """Moves the car on by one PERIOD."""
        if not isinstance(command, Command):
            raise TypeError(f"command must be a dmdmpc.Command, not {type(command).__name__}")
        packed = OUTPUT.pack(bool(command.active), *map(float, command[:4]), 0)
        check(library().dmdmpc_step_car(self._handle(), packed, self._output, self._ranges.ctypes.data))
        return self._observation()

    def lap_times(self) -> list[float]:
        """The timed laps so far, in s."""
        out = Bytes()
        check(library().dmdmpc_lap_times(self._handle(), out))
        laps: list[float] = json.loads(out.take())
        return laps

    def _observation(self) -> Observation:
        t, _, has_imu, x, y, yaw, roll, vx, vy, yaw_rate, *rest = _OBSERVATION.unpack(self._output)
        imu = Imu(rest[0:3], rest[3:6]) if has_imu else None
        scan = Scan(self._ranges[: int(rest[6])].copy(), *rest[7:11]) if rest[6] >= 0 else None
        state = State(x, y, yaw, vx, vy, yaw_rate, roll)
        return Observation(t, state, scan, imu, rest[11], int(rest[12]), int(rest[13]), int(rest[14]))
