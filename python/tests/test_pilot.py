from __future__ import annotations

import copy
import json
import math
import os
import pathlib
import subprocess
from collections.abc import Callable

import numpy as np
import pytest
from driving import INDOOR, UNDER_WAY, drive

import dmdmpc


def test_every_shipped_profile_drives(repository: pathlib.Path) -> None:
    for profile in sorted((repository / "config").glob("*.yaml")):
        settings = {"costmap": "builtin:indoor" if "roboracer" in profile.stem else "builtin:oval", "samples": "64"}
        with dmdmpc.Car(profile.stem, settings) as car, dmdmpc.Pilot(profile.stem, settings) as pilot:
            pilot.resume()
            _, seen = drive(pilot, car, 400)
        assert seen.progress > 5, profile.stem
        assert seen.off_track == 0, profile.stem


def test_the_record_replays_to_the_bit_and_loads(tmp_path: pathlib.Path, repository: pathlib.Path) -> None:
    path = tmp_path / "drive.mcap"
    with (
        dmdmpc.Car("roboracer_race", {**INDOOR, "car.lidar": True}) as car,
        dmdmpc.Pilot("roboracer_race", INDOOR, record=path) as pilot,
    ):
        commands, seen = drive(pilot, car, UNDER_WAY)
        pilot.set("max_speed", 2)
        later, seen = drive(pilot, car, 100, seen)
    commands += later
    assert 0 < later[-1].speed <= 2

    replay = json.loads(subprocess.check_output([repository / "bin/dmdmpc", "replay", path, "--json"]))
    assert (replay["ticks"], replay["differing_ticks"]) == (len(commands), 0)
    record = dmdmpc.load_record(path)
    assert record.commands["steering"].tolist() == [c.steering for c in commands]
    assert record.commands["speed"].tolist() == [c.speed for c in commands]
    assert record.poses["x"][-1] == pytest.approx(seen.state.x, abs=0.1)
    assert record.imu["az"].mean() == pytest.approx(9.81, abs=0.1)
    assert record.ranges.shape[0] == len(record.scans["t"]) > 100
    assert record.parameters["chassis"] == "ackermann"


def test_a_lidar_is_expected_once_it_has_scanned() -> None:
    with dmdmpc.Car("roboracer", {**INDOOR, "car.lidar": True}) as car, dmdmpc.Pilot("roboracer", INDOOR) as pilot:
        commands, seen = drive(pilot, car, UNDER_WAY)
        assert commands[-1].faults == ()
        faults: set[str] = set()
        for _ in range(100):
            command = pilot.step(seen.t, *seen.state, imu=seen.imu)
            seen = car.step(command)
            faults.update(command.faults)
    assert "scan_absent" in faults


def test_two_pilots_are_independent(car: dmdmpc.Car) -> None:
    alone, _ = drive(dmdmpc.Pilot("roboracer_race", INDOOR), car, UNDER_WAY)
    first, other = dmdmpc.Pilot("roboracer_race", INDOOR), dmdmpc.Pilot("roboracer", INDOOR, cost=lambda s: s.vx[:, 0])
    seen = car.reset()
    for expected in alone:
        other.step(seen.t, *seen.state)
        assert first.step(seen.t, *seen.state, imu=seen.imu) == expected
        seen = car.step(expected)


def test_the_last_update(car: dmdmpc.Car) -> None:
    pilot = dmdmpc.Pilot("roboracer_race", INDOOR, cost=lambda s: np.full(len(s.vx), 7))
    assert pilot.last_update() is None
    drive(pilot, car, UNDER_WAY)
    update = pilot.last_update()
    assert update is not None
    softmin = np.exp(-(update.costs - update.costs.min()) / 10)
    assert update.weights == pytest.approx(softmin / softmin.sum(), abs=1e-6)
    assert update.ess == pytest.approx(1 / (update.weights**2).sum())
    assert (update.mean.shape, update.covariance.shape) == ((40, 2), (40, 2, 2))
    assert update.terms["extension"] == pytest.approx(7, abs=1e-3)


Mistake = Callable[[dmdmpc.Pilot], object]
MISTAKES: dict[str, Mistake] = {
    "roboracer_race": lambda _: dmdmpc.Pilot("roboracer_rac"),
    "max_speed": lambda _: dmdmpc.Pilot("roboracer", {"max_sped": 1}),
    "outside its range": lambda _: dmdmpc.Pilot("roboracer", {"samples": -1}),
    "absent.yaml": lambda _: dmdmpc.Pilot("roboracer", {"costmap": "absent.yaml"}),
    "not list": lambda _: dmdmpc.Pilot("roboracer", {"samples": [1]}),  # type: ignore[dict-item]
    "cost must be a function": lambda _: dmdmpc.Pilot("roboracer", cost=3),  # type: ignore[arg-type]
    "yaw must be a number": lambda p: p.step(0, 0, 0, "north", 0, 0, 0),  # type: ignore[arg-type]
    "vy must be a number": lambda p: p.step(0, x=0, y=0, yaw=0, vx=0),
    "vx is not a finite": lambda p: p.step(0, 0, 0, 0, math.nan, 0, 0),
    "t must be": lambda p: p.step(math.inf),
    "scan must": lambda p: p.step(0, scan=np.zeros((2, 5))),
    "imu must": lambda p: p.step(0, imu=dmdmpc.Imu([0], [0])),
    "cannot change": lambda p: p.set("samples", 5),
    "cannot be copied": copy.copy,
    "absent.mcap": lambda _: dmdmpc.load_record("absent.mcap"),
    "absent.npz": lambda _: dmdmpc.load_map("absent.npz"),
}


@pytest.mark.parametrize("cause", MISTAKES)
def test_a_mistake_raises_with_its_cause(cause: str) -> None:
    with dmdmpc.Pilot("roboracer", INDOOR) as pilot:
        with pytest.raises((TypeError, ValueError), match=cause):
            MISTAKES[cause](pilot)
        assert not pilot.step(0).active
    with pytest.raises(ValueError, match="closed"):
        pilot.step(1)


@pytest.mark.filterwarnings("ignore:.*fork")
def test_a_forked_process_is_refused_and_does_not_hang(car: dmdmpc.Car) -> None:
    if (child := os.fork()) == 0:
        try:
            car.reset()
        except RuntimeError:
            os._exit(7)
        os._exit(0)
    assert os.WEXITSTATUS(os.waitpid(child, 0)[1]) == 7
