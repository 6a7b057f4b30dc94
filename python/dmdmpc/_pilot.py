"""The controller."""

from __future__ import annotations

import ctypes
import json
import math
import struct
import warnings
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._hooks import Cost, Hooks, Model
from ._library import INPUT, OUTPUT, Bytes, Resource, check, encode, library, request, spell
from ._types import Command, Doubles, Floats, Imu, Path, Scan, Settings, Value

_NO_IMU = (0.0,) * 6
_NO_SCAN = (-1.0, 0.0, 0.0, 0.0, 0.0)
_FIELD_OF_VIEW = math.radians(270)


class Update(NamedTuple):
    """One update of the optimiser."""

    costs: Doubles
    weights: Doubles
    """They sum to 1."""
    ess: float
    """The effective sample size, 1/Σw²."""
    mean: Doubles
    """The plan, as horizon × 2."""
    covariance: Doubles
    """horizon × 2 × 2."""
    terms: dict[str, float]
    """The cost of the mean, by term."""


class Pilot(Resource):
    """The controller that the ROS node runs, with the same checks.

    profile is the name of a shipped profile, or a parameter file. settings are parameters that beat it.
    cost takes States, and returns one added cost for each sample.
    model takes a Step, and returns the next vx, vy and yaw_rate. memory is the first value of its own state.
    record is the path of a flight record, which close finishes.
    real_time makes slow steps draw fewer samples and then stop the car, as in the node.
    """

    def __init__(
        self,
        profile: Path,
        settings: Settings | None = None,
        *,
        cost: Cost | None = None,
        model: Model | None = None,
        memory: ArrayLike = (),
        record: Path | None = None,
        real_time: bool = False,
    ) -> None:
        for name, function in (("cost", cost), ("model", model)):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be a function, not {type(function).__name__}")
        self._memory: Floats = np.array(memory, np.float32).reshape(-1)
        if record is not None:
            settings = {**(settings or {}), "record": record}
        wanted = {"Cost": cost is not None, "Model": model is not None, "RealTime": bool(real_time)}
        out = Bytes()
        check(library().dmdmpc_new_pilot(request(profile, settings, Memory=len(self._memory), **wanted), out))
        about = json.loads(out.take())
        super().__init__(about["handle"], about["warnings"])
        self.record: str | None = about["record"] or None
        """The flight record's path. A name that was taken has got a number."""

        self._hooks = Hooks(self._handle())
        if cost is not None:
            self._hooks.add_cost(cost, about["samples"], about["horizon"])
        if model is not None:
            self._hooks.add_model(model, about["lanes"], self._memory)
        self._output = ctypes.create_string_buffer(OUTPUT.size)
        self._revision, self._mode = 0.0, ""
        self._faults: tuple[str, ...] = ()

    @property
    def memory(self) -> Floats:
        """What each rollout's Step.memory starts as. Change it in place between steps."""
        return self._memory

    def step(
        self,
        t: float,
        x: float | None = None,
        y: float | None = None,
        yaw: float | None = None,
        vx: float | None = None,
        vy: float | None = None,
        yaw_rate: float | None = None,
        roll: float = 0.0,
        *,
        scan: Scan | ArrayLike | None = None,
        imu: Imu | None = None,
    ) -> Command:
        """Takes one tick at the time t, in s. Call it once each PERIOD.

        The state is that of the middle of the wheelbase, with vx forward and vy to the left. Leave
        all of it out if there is no new one. A plain array of ranges is a scan that covers 270°.
        An exception in cost or model is raised here, and the next steps stop the car.
        """
        state = (x, y, yaw, roll, vx, vy, yaw_rate)
        known = x is not None or state.count(None) < 6
        ranges, sweep = (None, _NO_SCAN) if scan is None else _sweep(scan)
        inertial = _NO_IMU if imu is None else _inertial(imu)
        try:
            packed = INPUT.pack(t, known, imu is not None, *(state if known else (0.0,) * 7), *inertial, *sweep)
        except struct.error:
            raise _blame(t, *state) from None
        error = library().dmdmpc_step(self._handle(), packed, ranges, self._output)
        if error:
            check(error)
        active, steering, speed, throttle, front_brake, revision = OUTPUT.unpack(self._output)
        if revision != self._revision:
            self._read_report(revision)
        return Command(steering, speed, throttle, front_brake, active != 0, self._mode, self._faults)

    def _read_report(self, revision: float) -> None:
        self._raise_pending()
        out = Bytes()
        check(library().dmdmpc_report(self._handle(), out))
        report = json.loads(out.take())
        self._revision, self._mode, self._faults = revision, report["mode"], tuple(report["faults"])
        if report["failure"] and "the Python function raised" not in report["failure"]:
            warnings.warn(report["failure"].partition("\n")[0], RuntimeWarning, stacklevel=3)

    def _raise_pending(self) -> None:
        if self._hooks.errors:
            error = self._hooks.errors[0]
            self._hooks.errors.clear()
            raise error

    def last_update(self) -> Update | None:
        """Describes the last step's update of the plan, if it made one. It calls cost and model again."""
        out = Bytes()
        check(library().dmdmpc_last_update(self._handle(), out))
        a = out.arrays()
        self._raise_pending()
        if not a:
            return None
        terms = {name.removeprefix("term_"): float(a[name]) for name in a if name.startswith("term_")}
        return Update(a["costs"], a["weights"], float(a["ess"]), a["mean"], a["covariance"], terms)

    def set(self, name: str, value: Value) -> None:
        """Changes a parameter that may change while running."""
        check(library().dmdmpc_set(self._handle(), encode(name), encode(spell(name, value))))

    def resume(self) -> None:
        """Lets the car start, or drive on after a fault that waits for a person."""
        check(library().dmdmpc_resume(self._handle()))


def _sweep(scan: Scan | ArrayLike) -> tuple[bytes, Sequence[float]]:
    ranges = np.asarray(scan.ranges if isinstance(scan, Scan) else scan, np.float32)
    if ranges.ndim != 1 or len(ranges) < 2:
        raise ValueError(f"scan must hold one range for each of several beams, not an array of shape {ranges.shape}")
    if not isinstance(scan, Scan):
        scan = Scan(ranges, -_FIELD_OF_VIEW / 2, _FIELD_OF_VIEW / (len(ranges) - 1))
    return ranges.tobytes(), (len(ranges), *map(float, scan[1:]))


def _inertial(imu: Imu) -> Sequence[float]:
    values = np.asarray(imu, np.float64)
    if values.shape != (2, 3):
        raise ValueError(f"imu must be Imu(angular_velocity, linear_acceleration), of shape (2, 3), not {values.shape}")
    flat: list[float] = values.ravel().tolist()
    return flat


def _blame(*values: float | None) -> TypeError:
    """Names the first of step's numbers that is none."""
    for name, value in zip(("t", "x", "y", "yaw", "roll", "vx", "vy", "yaw_rate"), values):
        try:
            struct.pack("d", value)
        except struct.error:
            return TypeError(f"{name} must be a number, not {value!r:.60}")
    return TypeError("step takes numbers")
