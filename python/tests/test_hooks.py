from __future__ import annotations

import _thread
import signal
import threading
from collections.abc import Callable

import numpy as np
import pytest
from driving import INDOOR, UNDER_WAY, drive
from numpy.typing import ArrayLike

import dmdmpc


def test_the_cost_sees_the_whole_batch_once_a_tick(car: dmdmpc.Car) -> None:
    calls = []

    def cost(s: dmdmpc.States) -> ArrayLike:
        calls.append([np.array(a, np.float64) for a in (s.x, s.y, s.yaw, s.vx, s.vy, s.yaw_rate)])
        return np.zeros(len(s.vx))

    pilot = dmdmpc.Pilot("roboracer_race", {**INDOOR, "samples": 100}, cost=cost)
    plain, _ = drive(dmdmpc.Pilot("roboracer_race", {**INDOOR, "samples": 100}), car, UNDER_WAY)
    commands, seen = drive(pilot, car, UNDER_WAY)
    assert commands == plain
    calls.clear()
    drive(pilot, car, 1, seen)
    ((x, y, yaw, vx, vy, yaw_rate),) = calls
    assert {a.shape for a in calls[0]} == {(100, 40)}
    assert np.hypot(x[:, 0] - seen.state.x, y[:, 0] - seen.state.y).max() < 1
    # The arrays agree with one another, as the equations of motion say.
    assert np.diff(x) / 0.04 == pytest.approx((vx * np.cos(yaw) - vy * np.sin(yaw))[:, 1:], abs=0.4)
    assert np.diff(np.unwrap(yaw)) / 0.04 == pytest.approx(yaw_rate[:, 1:], abs=0.01)


def test_a_model_keeps_its_memory_and_decides_the_rollouts(car: dmdmpc.Car) -> None:
    speeds = []

    def model(step: dmdmpc.Step) -> ArrayLike:
        step.memory[0] += 0.01
        return np.stack([step.memory[0], *step.predicted[1:]])

    def cost(s: dmdmpc.States) -> ArrayLike:
        speeds.append(s.vx[-1].copy())
        return np.zeros(len(s.vx))

    pilot = dmdmpc.Pilot("roboracer", {**INDOOR, "samples": 70}, model=model, cost=cost, memory=[0])
    pilot.memory[0] = 1
    seen = car.reset()
    while not speeds and seen.t < 10:
        _, seen = drive(pilot, car, 1, seen)
    assert speeds[0] == pytest.approx(1 + 0.01 * np.arange(1, 41), abs=1e-5)


class Saboteur:
    """A cost that works until it is given something else to do."""

    def __init__(self, car: dmdmpc.Car) -> None:
        self.instead: Callable[[dmdmpc.States], ArrayLike] | None = None
        self.car, self.pilot = car, dmdmpc.Pilot("roboracer_race", INDOOR, cost=self)
        _, self.seen = drive(self.pilot, car, UNDER_WAY)
        assert self.seen.state.vx > 1

    def __call__(self, states: dmdmpc.States) -> ArrayLike:
        return self.instead(states) if self.instead else np.zeros(len(states.vx))

    def drive(self, ticks: int) -> list[dmdmpc.Command]:
        commands, self.seen = drive(self.pilot, self.car, ticks, self.seen)
        return commands

    def expect_a_stop(self) -> None:
        assert "extension_failed" in self.drive(150)[-1].faults
        assert abs(self.seen.state.vx) < 0.1


def interrupt(_: dmdmpc.States) -> ArrayLike:
    signal.raise_signal(signal.SIGINT)
    return 0


@pytest.mark.parametrize(
    ("instead", "kind", "cause"),
    [
        (lambda _: 1 / 0, ZeroDivisionError, "division"),
        (lambda s: s.vx, ValueError, r"shape \(256,\), not float32 of shape \(256, 40\)"),
        (lambda _: None, ValueError, "not object"),
        (lambda s: s.vx.fill(0), ValueError, "read-only"),
        (interrupt, KeyboardInterrupt, None),
    ],
)
def test_an_exception_is_raised_and_stops_the_car(
    car: dmdmpc.Car, instead: Callable[[dmdmpc.States], ArrayLike], kind: type[BaseException], cause: str | None
) -> None:
    s = Saboteur(car)
    s.instead = instead
    with pytest.raises(kind, match=cause):
        s.drive(1)
    s.instead = None
    s.expect_a_stop()
    s.pilot.resume()
    assert s.drive(200)[-1].speed > 0


def test_nan_stops_the_car(car: dmdmpc.Car) -> None:
    s = Saboteur(car)
    s.instead = lambda states: np.where(np.arange(len(states.vx)) == 200, np.nan, 0)
    with pytest.warns(RuntimeWarning, match="python_cost: the added cost is NaN"):
        s.expect_a_stop()


def test_a_callback_cannot_use_its_own_pilot(car: dmdmpc.Car) -> None:
    s = Saboteur(car)
    s.instead = lambda _: s.pilot.step(0).speed
    with pytest.raises(ValueError, match="in use"):
        s.drive(1)


def test_ctrl_c_is_never_lost(car: dmdmpc.Car) -> None:
    pilot = dmdmpc.Pilot("roboracer_race", {**INDOOR, "samples": 1024}, cost=lambda s: s.vx[:, 0] * 0)
    _, seen = drive(pilot, car, UNDER_WAY)

    def drive_until_interrupted() -> None:
        threading.Timer(0.02, _thread.interrupt_main).start()
        drive(pilot, car, 100_000, seen)

    with pytest.raises(KeyboardInterrupt):
        drive_until_interrupted()
