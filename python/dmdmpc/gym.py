"""The simulated cars as a Gymnasium environment. Importing this module registers dmdmpc/Race-v0."""

from __future__ import annotations

from collections.abc import Sequence

import gymnasium
import numpy as np
from gymnasium import spaces

from ._car import Car, Observation
from ._types import Command, Doubles, Path, Settings

_BEYOND = 1e6  # no observation is larger


class RaceEnv(gymnasium.Env[dict[str, Doubles], Doubles]):
    """One step is one PERIOD. The reward is the progress along the centerline, in m.

    An action is (steering, speed) or (steering, throttle), in the units of Command. An observation
    has "state", and "scan" with the newest ranges if the car has a lidar. info["observation"] is
    the car's whole Observation. An episode ends when the car touches something or leaves the track.
    """

    def __init__(self, profile: Path = "roboracer_race", settings: Settings | None = None) -> None:
        self.car = Car(profile, settings)
        bounds = [self.car.max_steering, self.car.max_speed] if self.car.takes_speed else [1.0, 1.0]
        self.action_space = spaces.Box(-np.array(bounds), np.array(bounds), dtype=np.float64)
        self._ranges: Doubles = np.zeros(0)
        self._progress = 0.0
        parts = self._observe(self._stand(None, None))
        self.observation_space = spaces.Dict(
            {name: spaces.Box(-_BEYOND, _BEYOND, part.shape, np.float64) for name, part in parts.items()}
        )

    def _stand(self, start: Sequence[float] | None, seed: int | None) -> Observation:
        seen = self.car.reset(start, seed)
        while self.car.has_lidar and seen.scan is None and seen.t < 1:
            seen = self.car.step(Command())
        self._progress = seen.progress
        return seen

    def _observe(self, seen: Observation) -> dict[str, Doubles]:
        parts = {"state": np.array(seen.state)}
        if seen.scan is not None:
            far = seen.scan.range_max
            self._ranges = np.nan_to_num(np.asarray(seen.scan.ranges, np.float64), nan=far).clip(0, far)
        if self.car.has_lidar:
            parts["scan"] = self._ranges.copy()
        return parts

    def reset(
        self, *, seed: int | None = None, options: dict[str, Sequence[float]] | None = None
    ) -> tuple[dict[str, Doubles], dict[str, Observation]]:
        """options may hold "start", as (x, y, yaw)."""
        super().reset(seed=seed)
        seen = self._stand((options or {}).get("start"), int(self.np_random.integers(2**31)))
        return self._observe(seen), {"observation": seen}

    def step(self, action: Doubles) -> tuple[dict[str, Doubles], float, bool, bool, dict[str, Observation]]:
        steering, drive = map(float, action)
        seen = self.car.step(Command(steering, speed=drive) if self.car.takes_speed else Command(steering, 0, drive))
        reward, self._progress = seen.progress - self._progress, seen.progress
        return self._observe(seen), reward, seen.contacts + seen.off_track > 0, False, {"observation": seen}

    def close(self) -> None:
        self.car.close()


gymnasium.register("dmdmpc/Race-v0", entry_point="dmdmpc.gym:RaceEnv", max_episode_steps=5000)
