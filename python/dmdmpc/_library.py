"""The C library, and the conventions of its calls."""

from __future__ import annotations

import ctypes
import functools
import io
import json
import numbers
import os
import pathlib
import struct
import warnings
import weakref
from collections.abc import Iterable, Mapping
from ctypes import POINTER, c_char_p, c_size_t, c_void_p
from types import TracebackType
from typing import TypeVar

import numpy as np

from ._types import Doubles, Path, Settings, Value

Callback = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)

# The structs stepInput and stepOutput.
INPUT = struct.Struct("21d")
OUTPUT = struct.Struct("6d")


class Bytes(ctypes.Structure):
    """A result that the library has allocated."""

    _fields_ = (("data", c_void_p), ("size", c_size_t))

    def take(self) -> bytes:
        data = bytes((ctypes.c_char * self.size).from_address(self.data))
        library().dmdmpc_free(self.data)
        return data

    def arrays(self) -> dict[str, Doubles]:
        with np.load(io.BytesIO(self.take())) as archive:
            return dict(archive)


_OUT = POINTER(Bytes)
_ARGUMENTS = {
    "free": (c_void_p,),
    "close": (c_size_t,),
    "new_pilot": (c_char_p, _OUT),
    "step": (c_size_t, c_void_p, c_void_p, c_void_p),
    "report": (c_size_t, _OUT),
    "set": (c_size_t, c_char_p, c_char_p),
    "resume": (c_size_t,),
    "last_update": (c_size_t, _OUT),
    "attach_cost": (c_size_t, Callback, c_void_p, c_void_p, c_void_p),
    "attach_model": (c_size_t, Callback, c_void_p, c_void_p, c_void_p),
    "new_car": (c_char_p, _OUT),
    "reset_car": (c_size_t, c_char_p, c_char_p, c_void_p, c_void_p),
    "step_car": (c_size_t, c_void_p, c_void_p, c_void_p),
    "lap_times": (c_size_t, _OUT),
    "load_map": (c_char_p, _OUT, _OUT),
    "load_record": (c_char_p, _OUT, _OUT, _OUT),
}

_forked = False


def _note_fork() -> None:
    global _forked
    _forked = True


@functools.cache
def _load() -> ctypes.CDLL:
    loaded = ctypes.CDLL(str(pathlib.Path(__file__).with_name("libdmdmpc.so")))
    for name, arguments in _ARGUMENTS.items():
        function = getattr(loaded, "dmdmpc_" + name)
        function.argtypes, function.restype = arguments, c_void_p
    os.register_at_fork(after_in_child=_note_fork)
    return loaded


def library() -> ctypes.CDLL:
    """Loads the library on first use. Its threads do not survive a fork, so a call after one would hang."""
    if _forked:
        raise RuntimeError('dmdmpc was in use when this process was forked; use multiprocessing.get_context("spawn")')
    return _load()


def check(error: int | None, kind: type[Exception] = ValueError) -> None:
    """Raises the error that a call returned, if any."""
    if error:
        message = ctypes.string_at(error).decode(errors="replace")
        library().dmdmpc_free(error)
        raise kind(message)


def encode(text: Path) -> bytes:
    data = os.fsencode(text)
    if b"\0" in data:
        raise ValueError(f"{text!r} holds a null character")
    return data


def spell(name: str, value: Value) -> str:
    """Writes a parameter's value as it would be typed."""
    if isinstance(value, (bool, np.bool_)):
        return "true" if value else "false"
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, (str, os.PathLike)):
        return os.fspath(value)
    raise TypeError(f"parameter {name}: takes a bool, a number, a string or a path, not {type(value).__name__}")


def request(profile: Path, settings: Settings | None, **more: bool | int | str) -> bytes:
    if settings is not None and not isinstance(settings, Mapping):
        raise TypeError(f"settings must be a dict of parameters, not {type(settings).__name__}")
    spelt = {name: spell(name, value) for name, value in (settings or {}).items()}
    return json.dumps({"Profile": os.fspath(profile), "Settings": spelt, **more}).encode()


def _release(handle: int) -> None:
    if not _forked:
        check(library().dmdmpc_close(handle), OSError)


Self = TypeVar("Self", bound="Resource")


class Resource:
    """An object of the library's. It is closed by close, by a with statement, or when it is no longer used."""

    def __init__(self, handle: int, doubts: Iterable[str] | None) -> None:
        self._id: int | None = handle
        self._finalizer = weakref.finalize(self, _release, handle)
        for text in doubts or ():
            warnings.warn(text, stacklevel=3)

    def _handle(self) -> int:
        if self._id is None:
            raise ValueError(f"the {type(self).__name__} is closed")
        return self._id

    def close(self) -> None:
        """Finishes any file that is being written. It may be called again."""
        self._id = None
        self._finalizer()

    def __enter__(self: Self) -> Self:
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.close()

    def __reduce__(self) -> str:
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled; make another")
