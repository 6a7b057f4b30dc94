from __future__ import annotations

import pathlib
from collections.abc import Iterator

import pytest

import dmdmpc


@pytest.fixture
def car() -> Iterator[dmdmpc.Car]:
    with dmdmpc.Car("roboracer_race", {"costmap": "builtin:indoor", "car.lidar": False}) as car:
        yield car


@pytest.fixture
def repository() -> pathlib.Path:
    return pathlib.Path(__file__).parents[2]
