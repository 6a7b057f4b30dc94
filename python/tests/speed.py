"""Prints what a step costs from Python. Run it with the wheel installed."""

from __future__ import annotations

import statistics
import time

import numpy as np
from driving import INDOOR, UNDER_WAY

import dmdmpc
from dmdmpc._library import library


def main() -> None:
    inside: list[float] = []
    call = library().dmdmpc_step

    def timed(*arguments: object) -> object:
        began = time.perf_counter()
        result = call(*arguments)
        inside.append(time.perf_counter() - began)
        return result

    library().dmdmpc_step = timed  # type: ignore[attr-defined]
    settings = {**INDOOR, "threads": "1"}
    for name, pilot in {
        "no hook": dmdmpc.Pilot("roboracer_race", settings),
        "a cost": dmdmpc.Pilot("roboracer_race", settings, cost=lambda s: 50 * np.maximum(s.vx - 3, 0).sum(axis=1)),
    }.items():
        car, whole = dmdmpc.Car("roboracer_race", {**INDOOR, "car.lidar": False}), []
        seen = car.reset()
        inside.clear()
        for _ in range(UNDER_WAY + 2000):
            began = time.perf_counter()
            command = pilot.step(seen.t, *seen.state)
            whole.append(time.perf_counter() - began)
            seen = car.step(command)
        step, native = statistics.median(whole[UNDER_WAY:]), statistics.median(inside[UNDER_WAY:])
        print(f"{name}: {1e3 * step:.3f} ms a step, {step / native:.2f} times the call into the library")


if __name__ == "__main__":
    main()
