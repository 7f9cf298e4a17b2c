"""Gives the memory of freed arrays back to the system."""

import ctypes
import sys

# A model of fewer nodes has little to give.
_FEWEST_NODES = 50_000


def release_memory(nodes: int) -> None:
    """The GNU C library keeps what was freed between arrays that live on. Others need no telling."""
    if nodes >= _FEWEST_NODES and sys.platform == "linux":
        getattr(ctypes.CDLL(None), "malloc_trim", int)(0)
