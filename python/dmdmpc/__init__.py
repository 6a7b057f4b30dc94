"""DMD-MPC, a sampling-based controller (MPPI, CEM and their family) for small race cars."""

from ._car import Car, Observation
from ._files import Map, Record, load_map, load_record
from ._hooks import States, Step
from ._pilot import Pilot, Update
from ._types import PERIOD, Command, Imu, Scan

__all__ = [
    "PERIOD",
    "Car",
    "Command",
    "Imu",
    "Map",
    "Observation",
    "Pilot",
    "Record",
    "Scan",
    "States",
    "Step",
    "Update",
    "load_map",
    "load_record",
]
