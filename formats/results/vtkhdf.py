"""Writes the results file: a transient VTKHDF grid, and beside it all that a report needs.

ParaView reads the group `VTKHDF` and passes over the group `impactfe`.
"""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal, NamedTuple, Self

import h5py
import numpy as np
from numpy.typing import NDArray

from ...numerics.arrays import Floats
from ...solver import Frame, Grid
from ..atomic import JournalledFile
from ..strict_json import to_json

# Raised only by a change that an older reader would misread.
FORMAT_VERSION = 1

# VTK's line, quadrilateral, hexahedron and quadratic tetrahedron, by their number of nodes.
CELL_TYPES = {2: 3, 4: 9, 8: 12, 10: 24}
# Arrays for VTK's sake, which are no fields of a Frame.
LABELS = ("node_id", "element_id", "part_id", "vtkGhostType")

_HIDDEN_CELL = 32
_POINTS_AT_ONCE = 1 << 16
# Their digits are all but random. Packing would save a third of their room, and take longer than many a run.
_DENSE = ("Points", "displacement", "velocity", "stress")
_CHUNK_BYTES, _PACKED_CHUNK_BYTES = 1 << 18, 1 << 20
# A chunk's mask that skips both the shuffle and the packing.
_NO_FILTERS = 0b11


class Mark(NamedTuple):
    """How far a results file had come."""

    run_id: str
    rows: int
    frames: int


class ResultsWriter:
    """Takes a run's rows and frames. Whatever befalls the run, the file stays as it was at the last flush."""

    def __init__(self, path: Path, grid: Grid, columns: Sequence[str], notes: Mapping[str, Any]) -> None:
        self._open(path, "x", grid)
        with self._closed_on_error():
            self._begin(grid, columns, notes)

    @classmethod
    def resume(cls, path: Path, grid: Grid, mark: Mark, notes: Mapping[str, Any]) -> Self:
        """Goes on from `mark`, and drops what was written after it."""
        writer = cls.__new__(cls)
        writer._open(path, "r+", grid)
        with writer._closed_on_error():
            writer._go_back(mark)
            for name, value in notes.items():
                writer.note(name, value)
            writer.flush()
        return writer

    def _open(self, path: Path, mode: Literal["x", "r+"], grid: Grid) -> None:
        self._disk = JournalledFile(path, mode)
        # Without a chunk cache nothing of a written frame stays in memory.
        self._file = h5py.File(self._disk, "w" if mode == "x" else mode, rdcc_nbytes=0)
        self._points = grid.points
        self._rows: list[Floats] = []
        self._frames = 0
        self._tables: dict[tuple[str, str], _Table] = {}

    @contextmanager
    def _closed_on_error(self) -> Iterator[None]:
        """Half a frame must never be committed."""
        try:
            yield
        except BaseException:
            if not self._disk.closed:
                with self._disk:
                    self._file.close()
            raise

    def _go_back(self, mark: Mark) -> None:
        self._own, self._vtk, self._frames = self._file["impactfe"], self._file["VTKHDF"], mark.frames
        self._own["history"].resize(min(mark.rows, len(self._own["history"])), axis=0)
        written = int(self._vtk["Steps"].attrs["NSteps"])

        def shorten(_: str, item: Any) -> None:
            if isinstance(item, h5py.Dataset) and item.maxshape[0] is None:
                item.resize(len(item) // written * mark.frames, axis=0)

        self._vtk.visititems(shorten)
        self._vtk["Steps"].attrs["NSteps"] = mark.frames

    def _begin(self, grid: Grid, columns: Sequence[str], notes: Mapping[str, Any]) -> None:
        self._own = self._file.create_group("impactfe")
        self._own.attrs["format_version"] = FORMAT_VERSION
        self._own.attrs["run_id"] = uuid.uuid4().hex
        self._own["points"] = grid.points
        self._append("impactfe", "history", np.empty((0, len(columns))), compress=False)
        parts = [
            {"id": part.id, "name": part.name, "rigid": part.rigid, "shape": part.cells.shape}
            for part in grid.parts
        ]
        for name, value in {"columns": list(columns), "parts": parts, **notes}.items():
            self.note(name, value)

        self._vtk = self._file.create_group("VTKHDF")
        self._write_cells(grid)
        self.flush()

    def note(self, name: str, value: Any) -> None:
        """Keeps `value` as JSON, in place of any earlier note of that name."""
        with self._closed_on_error():
            self._own.pop(name, None)
            self._own[name] = to_json(value)

    def sample(self, row: Floats) -> None:
        self._rows.append(np.array(row, dtype=np.float64))

    def replace_history(self, columns: Sequence[str], rows: Floats) -> None:
        """For a resumed run whose columns or interval are new."""
        with self._closed_on_error():
            self._tables.pop(("impactfe", "history"), None)
            del self._own["history"]
            self._append("impactfe", "history", rows, compress=False)
        self.note("columns", list(columns))
        self.flush()

    def frame(self, frame: Frame) -> None:
        with self._closed_on_error():
            self._add_frame(frame)
        self.flush()

    def _add_frame(self, frame: Frame) -> None:
        hidden = np.where(frame.element_fields["eroded"] > 0, _HIDDEN_CELL, 0).astype(np.uint8)
        cell_fields: dict[str, Any] = {**frame.element_fields, "vtkGhostType": hidden}
        for kind, fields, fixed in (
            ("PointData", frame.node_fields, ["node_id"]),
            ("CellData", cell_fields, ["element_id", "part_id"]),
        ):
            for name, values in fields.items():
                # A run that an earlier release began may lack a field. It is zero in the frames so far.
                is_new = (f"VTKHDF/{kind}", name) not in self._tables and name not in self._vtk[kind]
                for _ in range(self._frames if is_new else 0):
                    start = self._append(f"VTKHDF/{kind}", name, np.zeros_like(values))
                    self._append("VTKHDF/Steps", f"{kind}Offsets/{name}", np.array([start]))
            starts = {name: self._append(f"VTKHDF/{kind}", name, values) for name, values in fields.items()}
            for name, start in (starts | dict.fromkeys(fixed, 0)).items():
                self._append("VTKHDF/Steps", f"{kind}Offsets/{name}", np.array([start]))

        # The points move, so the mesh shows deformed as it opens. All frames share the cells.
        moved = frame.node_fields["displacement"]
        pieces = [slice(first, first + _POINTS_AT_ONCE) for first in range(0, len(moved), _POINTS_AT_ONCE)]
        start = min(self._append("VTKHDF", "Points", self._points[some] + moved[some]) for some in pieces)
        for name, value in {
            "Values": float(frame.time),
            "PointOffsets": start,
            "PartOffsets": 0,
            "NumberOfParts": 1,
            "CellOffsets": [0],
            "ConnectivityIdOffsets": [0],
        }.items():
            self._append("VTKHDF/Steps", name, np.array([value]))
        self._frames += 1
        self._vtk["Steps"].attrs.modify("NSteps", self._frames)

    def _append(self, group: str, name: str, rows: NDArray[Any], compress: bool = True) -> int:
        """Adds rows to a dataset, which is made if it is new. Returns the place of the first."""
        if (group, name) not in self._tables:
            if name not in self._file[group]:
                _create(self._file[group], name, rows, compress)
            self._tables[group, name] = _Table(self._file[group][name])
        return self._tables[group, name].append(rows)

    def flush(self) -> Mark:
        with self._closed_on_error():
            if self._rows:
                self._append("impactfe", "history", np.array(self._rows))
                self._rows.clear()
            self._file.flush()
            self._disk.commit()
        return Mark(self._own.attrs["run_id"], len(self._own["history"]), self._frames)

    def close(self) -> None:
        if not self._disk.closed:
            self.flush()
            with self._disk:
                self._file.close()

    def _write_cells(self, grid: Grid) -> None:
        vtk = self._vtk
        vtk.attrs["Version"] = (2, 0)
        # VTK wants this as ASCII of fixed length.
        vtk.attrs["Type"] = np.bytes_("UnstructuredGrid")
        counts = [len(part.cells) for part in grid.parts]
        widths = [part.cells.shape[1] for part in grid.parts]
        ends = np.cumsum([0, *(part.cells.size for part in grid.parts)])
        vtk["NumberOfPoints"] = [len(grid.points)]
        vtk["NumberOfCells"] = [sum(counts)]
        vtk["NumberOfConnectivityIds"] = ends[-1:]
        connectivity = vtk.create_dataset("Connectivity", (ends[-1],), np.int64)
        for part, start, end in zip(grid.parts, ends, ends[1:], strict=False):
            connectivity[start:end] = part.cells.ravel()
        vtk["Offsets"] = np.concatenate([[0], np.cumsum(np.repeat(widths, counts))])
        vtk["Types"] = np.repeat([CELL_TYPES[width] for width in widths], counts).astype(np.uint8)
        vtk["PointData/node_id"] = grid.node_ids
        vtk["CellData/element_id"] = np.concatenate([part.element_ids for part in grid.parts])
        vtk["CellData/part_id"] = np.repeat([part.id for part in grid.parts], counts)
        vtk.create_group("Steps").attrs["NSteps"] = 0


class _Table:
    """A dataset that grows by rows. It avoids h5py's indexing, which costs more than a small frame."""

    def __init__(self, dataset: Any) -> None:
        self._id, self._dtype, self._chunk = dataset.id, dataset.dtype, dataset.chunks[0]
        self._is_packed = dataset.compression is not None
        self._length, *self._tail = dataset.shape

    def append(self, rows: NDArray[Any]) -> int:
        """Returns the place of the first."""
        start, rows = int(self._length), np.ascontiguousarray(rows, self._dtype)
        self._length += len(rows)
        self._id.set_extent((self._length, *self._tail))
        corner = (start, *[0] * len(self._tail))
        # What is never written reads as zero.
        if not rows.size or (self._is_packed and not rows.any()):
            return start
        if self._is_packed and len(rows) == self._chunk and start % self._chunk == 0 and _is_noisy(rows):
            self._id.write_direct_chunk(corner, rows.data, filter_mask=_NO_FILTERS)
            return start
        place = self._id.get_space()
        place.select_hyperslab(corner, rows.shape)
        self._id.write(h5py.h5s.create_simple(rows.shape), place, rows)
        return start


def _is_noisy(rows: NDArray[Any]) -> bool:
    """Whether most values differ, so that packing would save little and take long."""
    sample = rows.ravel()[:: max(rows.size // 251, 1)]
    return 2 * len(np.unique(sample)) > len(sample)


def _create(group: Any, name: str, rows: NDArray[Any], compress: bool) -> None:
    """An empty dataset for such rows."""
    tail = rows.shape[1:]
    # Light compression pays on the other fields, which are zero over whole parts.
    packed = compress and len(rows) > 64 and name not in _DENSE
    # A packed chunk that held parts of two frames would be packed twice.
    most = max((_PACKED_CHUNK_BYTES if packed else _CHUNK_BYTES) // (rows.itemsize * int(np.prod(tail))), 1)
    group.create_dataset(
        name,
        shape=(0, *tail),
        maxshape=(None, *tail),
        dtype=rows.dtype,
        chunks=(min(max(len(rows), 64), most), *tail),
        **({"compression": "gzip", "compression_opts": 1, "shuffle": True} if packed else {}),
    )
