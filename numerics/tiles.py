"""Scratch for a kernel that takes a few batches at a time, in several short passes.

One long pass keeps more values than there are registers, and waits for every root and division in turn. In a
short one the processor starts the next batch while it waits.
"""

from typing import Protocol, TypeVar

from .jit import inline, native
from .lanes import in_batches

# With fewer the passes are too short to overlap. The records of more would not stay in the first cache.
TILE_BLOCKS = 4


class RecordClass(type):
    pass


class Record(metaclass=RecordClass):
    """What one pass leaves for the next, declared as fields of lanes, masks, tensors or tuples of those.

    A field is read from memory where it is named, and so is each member of a tuple other than a `Mat`.
    `Annotated[Rows, count]` gives rows that a loop can index.
    """


_Record = TypeVar("_Record", bound=Record, covariant=True)


class Tile(Protocol[_Record]):
    def __getitem__(self, batch: int) -> _Record:
        """Neighbouring batches, as many as `next_tile` gives, have records of their own."""


@native
def new_tile(kind: type[_Record]) -> Tile[_Record]:
    """On the stack, and not cleared."""
    raise NotImplementedError


@inline
def tile_starts(batches: range) -> range:
    return range(batches.start, batches.stop, in_batches(TILE_BLOCKS))


@inline
def next_tile(batches: range, start: int) -> range:
    return range(start, min(start + in_batches(TILE_BLOCKS), batches.stop))
