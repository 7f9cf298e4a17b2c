"""A bow's curve of force against crush, for the 1-D models."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ...analytic.bow import Bow, aashto_bow, bow_from_history, hopper_bow
from ...analytic.checks import caution
from ...formats.measured import Layout, read_columns
from ...formats.results.reader import is_run, open_results
from ...numerics.arrays import Floats
from ...numerics.errors import InputError
from ...numerics.filters import channel_filter

_BOW = Layout({"crush": "m", "force": "N"}, "a crush and a force", "'crush_mm,force_MN'")


def read_bow(
    source: str, unloading_stiffness: float | None = None, face: tuple[str, float, float] | None = None
) -> Bow:
    """Ours on a `face` of some shape and width at some speed, AASHTO's, a table's, or a run's."""
    path = Path(source)
    if source.lower() == "hopper":
        if face is None:
            raise InputError(
                "our barge's bow depends on the face that it meets. Give the pier's shape and width."
            )
        bow = hopper_bow("circular" if face[0] == "circular" else "square", *face[1:])
    elif source.lower() == "aashto":
        bow = aashto_bow()
    elif is_run(path):
        results = open_results(path)
        if results.summary["status"] != "completed" or results.summary.get("units", "SI") != "SI":
            raise InputError("a bow needs a completed run in SI units.", source)
        for warning in results.summary["warnings"]:
            caution(f"The run warned: {warning}")
        bow = bow_of_run(results.history, source)
    else:
        table = read_columns(path, _BOW)
        bow = Bow(table["crush"], table["force"])
    return (
        bow if unloading_stiffness is None else Bow(bow.crush, bow.force, unloading_stiffness, drop=bow.drop)
    )


def bow_of_run(history: Mapping[str, Floats], place: str = "") -> Bow:
    """The force is filtered as `peak_force` is. Each is a mean, so it belongs to its interval's middle."""
    if not {"force", "crush"} <= history.keys() or len(history["time"]) < 3:
        raise InputError("this run has no history of `force` and `crush`. Give a run of `barge`.", place)
    time, crush = history["time"], history["crush"]
    force = channel_filter(history["force"], float(time[1] - time[0]), 180.0)
    return bow_from_history(np.append(crush[0], (crush[1:] + crush[:-1]) / 2), force)
