"""Keeps a large run from holding memory that it does not use."""

import ctypes
import math
import mmap
import sys

import numpy as np

from .arrays import Floats

# With fewer nodes or elements there is little to save.
_FEWEST = 50_000


def idle_zeros(*shape: int) -> Floats:
    """Zeros that take no memory until they are written. NumPy's own do, where it reuses freed memory."""
    if shape[0] < _FEWEST:
        return np.zeros(shape)
    return np.frombuffer(mmap.mmap(-1, 8 * math.prod(shape), access=mmap.ACCESS_COPY)).reshape(shape)


def release_memory(nodes: int) -> None:
    """The GNU C library keeps what was freed between arrays that live on. Others need no telling."""
    if nodes >= _FEWEST and sys.platform == "linux":
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
