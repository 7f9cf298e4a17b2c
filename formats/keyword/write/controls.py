"""The control and output cards."""

import numpy as np

from ....solver.mesh.indexed import is_rigid, place_of
from ....solver.model.sections import Shell
from .context import HOLD, Writer
from .substitutes import wall_scale


def write_controls(writer: Writer) -> None:
    sheet, controls = writer.sheet, writer.model.controls
    sheet.add("CONTROL_TERMINATION", endtim=controls.end_time)
    limit = controls.max_step and sheet.curve([(t * controls.end_time, controls.max_step) for t in (0, HOLD)])
    sheet.add(
        "CONTROL_TIMESTEP",
        tssfac=controls.step_scale,
        dt2ms=controls.target_step and -controls.target_step / controls.step_scale,
        lctm=limit,
        ms1st=controls.mass_scaling == "start",
        imscl=-writer.part_set(controls.selective_parts) if controls.selective_parts else None,
    )
    sheet.add("CONTROL_BULK_VISCOSITY", q1=controls.quadratic_viscosity, q2=controls.linear_viscosity)
    sheet.add("CONTROL_ENERGY", hgen=2, rwen=2, slnten=2, rylen=2)
    if writer.model.preload:
        sheet.add("CONTROL_DYNAMIC_RELAXATION", idrflg=1)
    if writer.model.walls:
        sheet.add("CONTROL_CONTACT", rwpnal=1.0, rwksf=wall_scale(writer.model))
    shells = {
        p.id: p.section.thinning
        for p in writer.model.parts
        if isinstance(p.section, Shell) and not is_rigid(p)
    }
    if thinning := [pid for pid, thins in shells.items() if thins]:
        sheet.add(
            "CONTROL_SHELL",
            istupd=1,
            psstupd=sheet.set_of("PART", thinning) if len(thinning) < len(shells) else None,
        )


def write_output(writer: Writer) -> None:
    sheet, output, end_time = writer.sheet, writer.model.output, writer.model.controls.end_time
    for name in ("GLSTAT", "MATSUM", "NODOUT", "ELOUT", "RCFORC", "RWFORC", "SECFORC", "DEFORC"):
        sheet.add(f"DATABASE_{name}", dt=output.interval or end_time / 1000)
    frames = {"dt": output.frame_interval} if output.frame_interval else {"npltc": output.frames}
    sheet.add("DATABASE_BINARY_D3PLOT", **frames)
    if len(nodes := writer.mesh.nodes(output.nodes, place_of(output))):
        sheet.listing("DATABASE_HISTORY_NODE", writer.mesh.node_ids[nodes])
    for ids, cells in zip(writer.mesh.element_ids, writer.mesh.cells, strict=True):
        if len(watched := np.intersect1d(ids, output.elements)):
            sheet.listing(
                f"DATABASE_HISTORY_{ {10: 'SOLID', 8: 'SOLID', 4: 'SHELL', 2: 'BEAM'}[cells.shape[1]] }",
                watched,
            )
