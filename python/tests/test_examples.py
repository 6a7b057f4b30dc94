from __future__ import annotations

import pathlib
import runpy

import numpy as np
import pytest
from driving import INDOOR

import dmdmpc


def test_the_cost_holds_a_users_car_under_its_limit(repository: pathlib.Path) -> None:
    example = runpy.run_path(str(repository / "examples/python/cost.py"))
    line = dmdmpc.load_map("builtin:indoor").centerline
    lap = np.linalg.norm(line - np.roll(line, 1, axis=0), axis=1).sum()
    far, fast = example["drive"](dmdmpc.Pilot("roboracer_race", INDOOR), 60)
    near, slow = example["drive"](dmdmpc.Pilot("roboracer_race", INDOOR, cost=example["too_fast"]), 60)
    assert far > near > lap
    assert slow < 3.6 < 4.5 < fast


def test_the_model_drives(repository: pathlib.Path) -> None:
    end = runpy.run_path(str(repository / "examples/python/model.py"))["drive"](15)
    assert end.progress > 15
    assert end.contacts == 0


@pytest.mark.filterwarnings("ignore:.*symmetric and normalized")
@pytest.mark.parametrize(("profile", "lidar"), [("roboracer_race", True), ("default", False)])
def test_the_environment_keeps_gymnasiums_rules(profile: str, lidar: bool) -> None:
    pytest.importorskip("gymnasium")
    import gymnasium
    from gymnasium.utils.env_checker import check_env

    import dmdmpc.gym  # noqa: F401

    env = gymnasium.make("dmdmpc/Race-v0", profile=profile, settings={"car.lidar": lidar})
    check_env(env.unwrapped)
    env.reset(seed=1)
    distance, ended, timed_out = 0.0, False, False
    while not (ended or timed_out):
        _, reward, ended, timed_out, _ = env.step(np.array([0, 0.9]))
        distance += float(reward)
    assert ended
    assert distance > 3
