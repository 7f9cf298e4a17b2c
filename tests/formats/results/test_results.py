import csv
import json
import subprocess
import sys
from dataclasses import replace

import h5py
import made_up_runs
import numpy as np
import pytest
from made_up_runs import GRID, POINTS, TIMES, write_run
from numpy.testing import assert_array_equal
from specimens import model, one_box

from impactfe.formats import open_results
from impactfe.formats.results.vtkhdf import ResultsWriter
from impactfe.numerics import InputError
from impactfe.solver import run


@pytest.fixture
def folder(tmp_path):
    return write_run(tmp_path / "run")


def test_vtk_reads_every_field_at_every_time(folder):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
    from vtkmodules.vtkFiltersGeometry import vtkGeometryFilter
    from vtkmodules.vtkIOHDF import vtkHDFReader

    reader = vtkHDFReader()
    reader.SetFileName(str(folder / "results.vtkhdf"))
    reader.UpdateInformation()
    assert reader.GetOutputInformation(0).Get(Pipeline.TIME_STEPS()) == TIMES
    for time in (TIMES[2], TIMES[0], TIMES[1]):
        reader.UpdateTimeStep(time)
        mesh, expected = reader.GetOutput(), made_up_runs.frame(time)
        points = vtk_to_numpy(mesh.GetPoints().GetData())
        assert_array_equal(points, POINTS + expected.node_fields["displacement"])
        for name, values in {**expected.node_fields, "node_id": GRID.node_ids}.items():
            assert_array_equal(vtk_to_numpy(mesh.GetPointData().GetArray(name)), values)
        labels = {"element_id": [31, 30, 90, 1], "part_id": [7, 7, 2, 4]}
        for name, values in {**expected.element_fields, **labels}.items():
            assert_array_equal(vtk_to_numpy(mesh.GetCellData().GetArray(name)), values)
        assert [mesh.GetCellType(cell) for cell in range(4)] == [12, 12, 3, 12]
        assert [mesh.GetCell(2).GetPointId(end) for end in range(2)] == [0, 10]

        surface = vtkGeometryFilter()
        surface.SetInputData(mesh)
        surface.Update()
        drawn = vtk_to_numpy(surface.GetOutput().GetCellData().GetArray("element_id"))
        assert (30 in drawn) == (not expected.element_fields["eroded"][1])


def test_results_read_back_to_the_last_bit(folder):
    results = open_results(folder)
    assert results.times.tolist() == list(TIMES)
    assert list(results.history) == list(made_up_runs.history())
    for name, values in made_up_runs.history().items():
        assert_array_equal(results.history[name], values)
    for index in (1, -1):
        frame, expected = results.frame(index), made_up_runs.frame(TIMES[index])
        assert frame.time == expected.time
        np.testing.assert_equal(frame.node_fields, expected.node_fields)
        np.testing.assert_equal(frame.element_fields, expected.element_fields)
    assert_array_equal(results.grid.points, POINTS)
    for part, expected in zip(results.grid.parts, GRID.parts, strict=True):
        np.testing.assert_equal(vars(part), vars(expected))
    assert results.summary == json.loads((folder / "summary.json").read_text())
    assert results.input["experiment"]["threshold"] == 50e3
    with pytest.raises(IndexError, match="no frame 3"):
        results.frame(3)


def test_csv_keeps_every_bit_and_holds_no_formula(tmp_path):
    columns = {"time": np.array([0, 1 / 3]), '=cmd|"x",y': np.array([5e-324, -np.pi * 1e300])}
    with (write_run(tmp_path, columns=columns) / "history.csv").open() as file:
        header, *rows = csv.reader(file)
    assert header == ["time", '\'=cmd|"x",y']
    assert_array_equal(np.array(rows, dtype=float).T, list(columns.values()))


def test_summary_is_strict_json(tmp_path):
    write_run(tmp_path, status="failed", energy_error=float("nan"), hourglass_ratio=float("inf"))
    summary = json.loads((tmp_path / "summary.json").read_text(), parse_constant=pytest.fail)
    assert summary["energy_error"] is None
    assert summary["hourglass_ratio"] is None


def test_a_newer_format_is_refused(folder):
    with h5py.File(folder / "results.vtkhdf", "r+") as file:
        file["impactfe"].attrs["format_version"] = 99
    with pytest.raises(InputError, match=r"format 99.*Upgrade"):
        open_results(folder)


def test_what_is_not_a_run_is_refused(folder, tmp_path):
    with pytest.raises(InputError, match="no such folder"):
        open_results(tmp_path / "absent")
    with pytest.raises(InputError, match="holds no results"):
        open_results(tmp_path)
    file = folder / "results.vtkhdf"
    file.write_bytes(file.read_bytes()[:4000])
    with pytest.raises(InputError, match="damaged"):
        open_results(folder)


def test_frames_of_a_later_run_are_not_taken_for_this_one(folder):
    results = open_results(folder)
    write_run(folder)
    with pytest.raises(InputError, match="replaced"):
        results.frame(0)


def test_a_run_in_progress_is_guarded_and_a_killed_one_leaves_its_frames(tmp_path):
    script = f"""
import pathlib, sys
sys.path.insert(0, {made_up_runs.__file__.removesuffix("made_up_runs.py")!r})
import made_up_runs
made_up_runs.RunFolder.close = lambda self: (print("written", flush=True), sys.stdin.read())
made_up_runs.write_run(pathlib.Path({str(tmp_path)!r}), finish=False)
"""
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as run:
        try:
            assert run.stdout.readline().strip() == b"written"
            with pytest.raises(InputError, match="still writing"):
                open_results(tmp_path)
            with pytest.raises(InputError, match="another run is writing"):
                write_run(tmp_path)
        finally:
            run.kill()
    results = open_results(tmp_path)
    assert results.summary["status"] == "unfinished"
    assert len(results.history["time"]) == 3001
    assert_array_equal(results.frame(-1).node_fields["velocity"], POINTS + TIMES[-1])
    assert not (tmp_path / "summary.json").exists()


def test_fields_that_are_zero_noisy_or_even_by_turns_read_back_also_after_going_back(tmp_path):
    from vtkmodules.util.numpy_support import vtk_to_numpy
    from vtkmodules.vtkIOHDF import vtkHDFReader

    builder, _ = one_box((1, 1, 1), (5, 5, 5))
    solution = run(model(builder, 1.0), max_steps=1)
    noise = np.random.default_rng(0).random(125)
    values = [noise, 0 * noise, 0 * noise + 2, noise * (noise > 0.9), -noise]

    def frame(time, damage):
        return replace(
            solution.final, time=time, element_fields=solution.final.element_fields | {"damage": damage}
        )

    writer = ResultsWriter(path := tmp_path / "results.vtkhdf", solution.grid, ["time"], {})
    for time, damage in enumerate(values):
        writer.frame(frame(time, damage))
    mark = writer.flush()
    writer.frame(frame(5, noise))
    writer.close()
    writer = ResultsWriter.resume(path, solution.grid, mark, {})
    writer.frame(frame(5, 0 * noise))
    writer.close()
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    for step, damage in enumerate([*values, 0 * noise]):
        reader.SetStep(step)
        reader.Update()
        assert_array_equal(
            vtk_to_numpy(reader.GetOutputDataObject(0).GetCellData().GetArray("damage")), damage
        )
