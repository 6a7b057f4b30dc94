"""The user's cost and model."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ._library import Callback, check, library
from ._types import Doubles, Floats

_STATE_ROWS, _MOTION_ROWS = 10, 4


class States:
    """The states that the rollouts reach, as read-only arrays of samples × horizon.

    They are those of the middle of the wheelbase, and are valid only during the call.
    """

    def __init__(self, rows: Floats, facts: Doubles) -> None:
        rows.flags.writeable = False
        self._rows, self._facts = rows, facts
        self.vx: Floats = rows[0].T
        """m/s, forward."""
        self.vy: Floats = rows[1].T
        """m/s, to the left."""
        self.yaw_rate: Floats = rows[2].T
        self.roll: Floats = rows[3].T
        self.steering: Floats = rows[4].T
        """With dynamics: network, the chassis's, from -1 to 1. Otherwise the wheels' angle, in rad to the left."""
        self.drive: Floats = rows[5].T
        """With dynamics: network, the throttle. Otherwise the drive's acceleration, in m/s²."""
        self.dt = float(facts[3])
        """The duration of a step, in s."""

    @cached_property
    def yaw(self) -> Floats:
        """rad, anticlockwise."""
        yaw: Floats = np.arctan2(self._rows[7], self._rows[6]).T
        return yaw

    @cached_property
    def x(self) -> Doubles:
        """m, on the map."""
        return self._place(0)

    @cached_property
    def y(self) -> Doubles:
        """m, on the map."""
        return self._place(1)

    def _place(self, axis: int) -> Doubles:
        place: Doubles = self._facts[axis] + self._facts[2] * self._rows[8 + axis].T.astype(np.float64)
        return place


class Step(States):
    """Some samples before one step. Each array has an element for each sample."""

    def __init__(self, rows: Floats, facts: Doubles) -> None:
        super().__init__(rows[:_STATE_ROWS], facts)
        self.index = int(facts[4])
        """Counts the steps from 0."""
        self.predicted: Floats = rows[_STATE_ROWS : _STATE_ROWS + 3]
        """The built-in model's next vx, vy and yaw_rate, as 3 × samples."""
        self.memory: Floats = rows[_STATE_ROWS + _MOTION_ROWS :]
        """The model's own state, as values × samples, to change in place. It starts as Pilot.memory."""


Cost = Callable[[States], ArrayLike]
Model = Callable[[Step], "ArrayLike | Sequence[ArrayLike]"]


def _serve(work: Callable[[int], None], errors: list[BaseException]) -> Generator[int, int, None]:
    """Runs work for each call from C, and keeps what it raises.

    Ctrl-C is raised where Python next runs. A function would begin outside its try, and ctypes
    would drop the exception. A generator resumes inside it.
    """
    failed = 0
    while True:
        try:
            while True:
                samples = yield failed
                work(samples)
                failed = 0
        except GeneratorExit:
            return
        except BaseException as error:
            errors.append(error)
            failed = 1


class Hooks:
    """Owns the arrays and the callbacks that the library uses."""

    def __init__(self, handle: int) -> None:
        self.errors: list[BaseException] = []
        self._handle = handle
        self._facts = np.zeros(5)
        self._kept: list[object] = []

    def _attach(self, name: str, work: Callable[[int], None], first: Floats, second: Floats) -> None:
        server = _serve(work, self.errors)
        next(server)
        callback = Callback(server.send)
        self._kept += [callback, first, second]
        addresses = (array.ctypes.data for array in (self._facts, first, second))
        check(getattr(library(), name)(self._handle, callback, *addresses))

    def add_cost(self, cost: Cost, samples: int, horizon: int) -> None:
        states, added = np.zeros((_STATE_ROWS, horizon, samples), np.float32), np.zeros(samples, np.float32)
        facts = self._facts

        def work(count: int) -> None:
            added[:count] = _numbers("cost", cost(States(states[:, :, :count], facts)), (count,))

        self._attach("dmdmpc_attach_cost", work, states, added)

    def add_model(self, model: Model, lanes: int, memory: Floats) -> None:
        block, facts = np.zeros((_STATE_ROWS + _MOTION_ROWS + len(memory), lanes), np.float32), self._facts

        def work(count: int) -> None:
            step = Step(block[:, :count], facts)
            step.predicted[:] = _numbers("model", model(step), (3, count))

        self._attach("dmdmpc_attach_model", work, block, memory)


def _numbers(name: str, result: ArrayLike | Sequence[ArrayLike], shape: tuple[int, ...]) -> Floats:
    array = np.asarray(result)
    if array.shape != shape or array.dtype.kind not in "biuf":
        raise ValueError(f"{name} must return real numbers of shape {shape}, not {array.dtype} of shape {array.shape}")
    return array.astype(np.float32, copy=False)
