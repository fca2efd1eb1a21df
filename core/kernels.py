"""Compilation of the few loops that numpy cannot batch, or only at a cost."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_Function = TypeVar("_Function", bound=Callable[..., object])


def kernel(function: _Function) -> _Function:
    """Compile on first use, cache on disk, and release the GIL so that drawing goes on."""
    return cast(_Function, numba.njit(cache=True, nogil=True)(function))
