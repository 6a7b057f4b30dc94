"""Maps and flight records, as arrays."""

from __future__ import annotations

import json
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ._library import Bytes, check, encode, library, request
from ._types import Doubles, Floats, Path, Settings

Columns = dict[str, Doubles]


class Map(NamedTuple):
    """A track, as the controller sees it."""

    cells: Floats
    """Rows of y × columns of x: 0 on the centerline, 1 at the track's edge, and more beyond."""
    origin: Doubles
    """x and y of the corner of cells[0, 0], in m."""
    resolution: float
    """The side of a cell, in m."""
    centerline: Doubles
    """Points × (x, y). It is empty, as is start, if the map holds no circuit."""
    start: Doubles
    """x, y and yaw on the longest straight."""

    def at(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """Returns the cells at those places. Outside the map, the nearest cell counts."""
        height, width = self.cells.shape
        column = np.clip((np.asarray(x) - self.origin[0]) / self.resolution, 0, width - 1).astype(np.intp)
        row = np.clip((np.asarray(y) - self.origin[1]) / self.resolution, 0, height - 1).astype(np.intp)
        cells: Floats = self.cells[row, column]
        return cells


def load_map(path: Path, settings: Settings | None = None) -> Map:
    """Reads anything that the parameter costmap takes. settings may hold the parameters of a track."""
    cells, rest = Bytes(), Bytes()
    check(library().dmdmpc_load_map(request("default", {**(settings or {}), "costmap": path}), cells, rest))
    grid, a = np.asarray(cells.arrays()["cells"], np.float32), rest.arrays()
    return Map(grid, a["origin"], float(a["resolution"]), a["centerline"], a["start"])


class Record(NamedTuple):
    """A flight record. Each table is a dict of columns, with the time in "t"."""

    parameters: dict[str, str]
    commands: Columns
    """active, steering, speed, throttle and front_brake at each tick, in the units of Command."""
    poses: Columns
    """x, y, yaw, vx, vy, yaw_rate and roll, as they were received."""
    imu: Columns
    """wx, wy, wz, ax, ay and az, in the sensor's own axes and units."""
    scans: Columns
    """angle_min, angle_increment, range_min and range_max."""
    ranges: Floats
    """Scans × beams."""


def load_record(path: Path) -> Record:
    """Reads a flight record of the node, the simulator or a Pilot."""
    about, numbers, ranges = Bytes(), Bytes(), Bytes()
    check(library().dmdmpc_load_record(encode(path), about, numbers, ranges))
    tables = numbers.arrays()

    def columns(table: str, names: str) -> Columns:
        return dict(zip(names.split(), tables[table].T))

    return Record(
        json.loads(about.take()),
        columns("commands", "t active steering speed throttle front_brake"),
        columns("poses", "t x y yaw vx vy yaw_rate roll"),
        columns("imu", "t wx wy wz ax ay az"),
        columns("scans", "t angle_min angle_increment range_min range_max"),
        np.asarray(ranges.arrays()["ranges"], np.float32),
    )
