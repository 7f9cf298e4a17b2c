"""The sections of beams, and the way that each element faces.

LS-DYNA's axes are r along the beam, s towards its third node, and t = r × s. Ours are x, y and z = x × y.
"""

import copy
import math
from typing import Any, NamedTuple

import numpy as np

from ....materials import Elastic, Material, Rigid
from ....numerics.arrays import Floats, Ints
from ....solver.model.beam_shapes import Fibres, Pipe, Rectangle, Tee
from ....solver.model.sections import Beam, Rupture, Truss
from ..cards.meanings import (
    ALIGNED,
    FACING,
    FLANGE_ON_TOP,
    RUPTURE,
    STANDARD_SHAPES,
    WEB_ALONG_S,
    polar_moment,
)
from ..syntax.findings import Unsupported
from ..syntax.records import Record
from .draft import Draft

# Of the section's size: how far the offsets in one part may differ.
_SAME_OFFSET = 1e-3
# What PARM1 to PARM5 stand for, by form.
_OWN_SIZES = dict.fromkeys((1, 4, 5, 9, 11), "ts1 ts2 tt1 tt2") | {2: "a iss itt j sa", 3: "a"}


class _Section(NamedTuple):
    """The arguments of a Beam, our axes in s and t, and the centroid in s and t."""

    values: dict[str, Any]
    axes: Floats = ALIGNED
    centroid: Any = (0.0, 0.0)


def beam_section(draft: Draft, record: Record, material: Material, rows: Ints) -> tuple[Any, Floats | None]:
    """The section, and each element's y axis if the section needs one."""
    beams = draft.mesh.elements["beam"]
    if record.elform == 3 or (record.elform in (1, 4, 5, 11) and record.qr == 1):
        if beams.vectors("wx1 wy1 wz1")[rows].any() or beams.vectors("wx2 wy2 wz2")[rows].any():
            draft.deck.lack(record, "elform", "offsets on a truss are not supported.")
        if record.elform == 3:
            return Truss(area=record.positive("a"), origin=record.place()), None
        draft.deck.warn(
            record, "qr", "a beam with one point resists no bending, so a truss stands in for it."
        )
        return Truss(area=Beam(**_integrated(draft, record).values)._area(), origin=record.place()), None
    if record.elform in (2, 13):
        made = _resultant(record, material)
    elif record.elform in (1, 4, 5, 9, 11):
        made = _integrated(draft, record)
    else:
        raise record.unsupported("elform", "this form of beam is not supported.")
    draft.deck.substitute(
        record,
        "Beams are Timoshenko beams with impactfe's own fibres and shear factors, whatever their form "
        "and rule.",
    )
    ends = draft.mesh.points[draft.mesh.find(beams.nodes[rows])]
    shifts = np.stack([beams.vectors(f"wx{end} wy{end} wz{end}")[rows] for end in (1, 2)], axis=1)
    section = Beam(**made.values, origin=record.place())
    is_pointed = record.elform == 9 and beams.column("n3")[rows].all()
    if section._is_axisymmetric() and not np.any(made.centroid) and not shifts.any() and not is_pointed:
        return section, None
    frames = _frames(draft, rows, ends, shifts, may_be_any=section._is_axisymmetric())
    local = np.einsum("eij,ekj->eki", frames, shifts).reshape(-1, 3)
    if np.abs(local - [0, *local[0, 1:]]).max() > _SAME_OFFSET * math.sqrt(section._area()):
        text = "offsets that differ within a part, or that lie along the beam, are not supported."
        draft.deck.findings.lack(f"*ELEMENT_BEAM_OFFSET: {text}", beams.locate(rows[0])[1])
    offset = made.axes @ (made.centroid + local[:, 1:].mean(axis=0))
    y, z = (float(f"{each + 0.0:.14g}") for each in offset)
    section = Beam(**made.values, offset=(y, z), origin=record.place())
    return section, made.axes[0] @ frames[:, 1:]


def with_own_sizes(draft: Draft, section: Record, rows: Ints) -> Record:
    """Those of *ELEMENT_BEAM_THICKNESS replace the section's."""
    beams = draft.mesh.elements["beam"]
    given = np.column_stack([beams.column(f"parm{n + 1}")[rows] for n in range(5)])
    if not given.any():
        return section
    if section.elform not in _OWN_SIZES or (given != given[0]).any():
        text = "sizes that differ within a part, or those of a discrete beam, are not supported."
        raise Unsupported(f"*ELEMENT_BEAM_THICKNESS: {text}", beams.locate(rows[0])[1])
    file, fields, section = beams.locate(rows[0])[0].inclusion, section.keyword.fields, copy.copy(section)
    sizes = zip(_OWN_SIZES[section.elform].split(), given[0].tolist(), strict=False)
    section.values = section.values | {
        key: size * file.factor(fields[key].kind) for key, size in sizes if size
    }
    return section


def with_rupture(draft: Draft, material: Record, card: Record, section: Any) -> Any:
    """By the limits of *MAT_SPOTWELD."""
    if material.keyword.name != "MAT_SPOTWELD":
        return section
    limits = {
        key: value for key, field in RUPTURE.items() if 0 < abs(value := getattr(material, field)) < 1e15
    }
    if abs(limits.get("time", 0)) >= draft.end_time:
        del limits["time"]
    if not limits:
        return section
    if not isinstance(section, Beam) or card.qr < 0 or min(limits.values()) < 0:
        text = (
            "failure by forces or at a time is supported only for round or rectangular beams, without curves."
        )
        draft.deck.lack(material, RUPTURE[next(iter(limits))], text)
        return section
    return section.model_copy(update={"rupture": Rupture(**limits, origin=material.place())})


def _frames(draft: Draft, rows: Ints, ends: Floats, shifts: Floats, may_be_any: bool) -> Floats:
    """For each element, the rows r, s and t."""
    mesh, beams = draft.mesh, draft.mesh.elements["beam"]
    along = ends[:, 1] - ends[:, 0]
    lengths = np.linalg.norm(along, axis=1)
    if not lengths.all():
        raise beams.error(rows[lengths.argmin()], "the beam has no length.")
    along /= lengths[:, None]
    third = beams.column("n3")[rows]
    found = mesh.find(third)
    towards = beams.vectors("vx vy vz")[rows]
    by_node = ~towards.any(axis=1) & (found >= 0)
    towards[by_node] = mesh.points[found[by_node]] - ends[by_node, 0] - shifts[by_node, 0]
    if may_be_any:
        towards = np.where(
            towards.any(axis=1, keepdims=True), towards, np.eye(3)[np.abs(along).argmin(axis=1)]
        )
    across = np.cross(along, towards)
    sizes = np.linalg.norm(across, axis=1)
    if len(bad := np.flatnonzero(sizes <= 1e-9 * np.linalg.norm(towards, axis=1))):
        raise beams.error(
            rows[bad[0]],
            f"N3 = {third[bad[0]]}: this section needs a third node, or a vector, off the beam's line.",
        )
    across /= sizes[:, None]
    return np.stack([along, np.cross(across, along), across], axis=1)


def _resultant(record: Record, material: Material) -> _Section:
    """Four fibres with the given area and moments, which is exact while the beam is elastic."""
    if not isinstance(material, Elastic | Rigid):
        raise record.unsupported("elform", "a resultant beam is supported only if it is elastic or rigid.")
    area, about_s, about_t = (record.positive(name) for name in ("a", "iss", "itt"))
    if record.ist**2 >= about_s * about_t:
        raise record.error("ist", "its square must be less than ISS times ITT.")
    spread = np.linalg.cholesky(np.array([[about_t, record.ist], [record.ist, about_s]]) / area)
    points = tuple((*(spread @ (s, t)).tolist(), area / 4) for s in (-1, 1) for t in (-1, 1))
    factor = min(record.sa / area, 1.0) or 1.0
    shape = Fibres(
        points=points, torsion_constant=record.j or about_s + about_t, shear_factors=(factor, factor)
    )
    return _Section({"shape": shape})


def _integrated(draft: Draft, record: Record) -> _Section:
    for first, second in (("ts1", "ts2"), ("tt1", "tt2")):
        if getattr(record, second) not in (0, getattr(record, first)):
            draft.deck.lack(record, second, "a tapered beam is not supported.")
    deep, wide = record.ts1, record.tt1
    if record.qr < 0:
        rule = draft.deck.find("beam rule", record, "qr", -record.as_kind("qr", "other"))
        if rule.icst:
            return _standard(draft, record, rule)
        made = _Section({"shape": _listed(record, rule)})
    elif record.choice("cst", (0, 1)) == 0:
        made = _Section({"shape": Rectangle(width=record.positive("ts1"), depth=record.positive("tt1"))})
    else:
        made, wide = _round(record.positive("ts1"), record.tt1), deep
    return made._replace(centroid=-_reference(record) * [deep, wide] / 2)


def _reference(record: Record) -> Floats:
    """Only Hughes and Liu's beams have one. A spot weld's card has a print flag in its place."""
    return record.array("nsloc ntloc") * (record.elform in (1, 11))


def _round(outer: float, inner: float) -> _Section:
    return _Section(
        {"shape": Pipe(diameter=outer, thickness=(outer - inner) / 2)} if inner else {"diameter": outer}
    )


def _listed(record: Record, rule: Record) -> Fibres:
    """As in LS-DYNA, the points' own polar moment resists twist."""
    deep, wide = record.positive("ts1"), record.positive("tt1")
    area = rule.positive("ra") * deep * wide
    if len(rule.rows) < 3:
        raise rule.unsupported("nip", "a rule of fewer than three points is not supported.")
    points = np.array([[row.s * deep / 2, row.t * wide / 2, row.positive("wf") * area] for row in rule.rows])
    factor = min(record.shrf, 1.0)
    return Fibres(
        points=points.tolist(), torsion_constant=polar_moment(points), shear_factors=(factor, factor)
    )


def _standard(draft: Draft, record: Record, rule: Record) -> _Section:
    first = rule.positive("d1")
    if rule.icst in (8, 9):
        made, deep, wide = _round(2 * first, 2 * rule.d2 * (rule.icst == 9)), 2 * first, 2 * first
    elif rule.icst == 11:
        made, deep, wide = (
            _Section({"shape": Rectangle(width=rule.positive("d2"), depth=first)}),
            rule.d2,
            first,
        )
    elif rule.icst in STANDARD_SHAPES:
        deep, wide = rule.positive("d3"), first
        shape = STANDARD_SHAPES[rule.icst](
            width=wide, depth=deep, thickness=rule.positive("d4"), flange_thickness=rule.positive("d2")
        )
        made = _Section({"shape": shape}, FLANGE_ON_TOP if shape.__class__ is Tee else WEB_ALONG_S)
    else:
        raise rule.unsupported("icst", "this standard shape is not supported. List its points.")
    own = rule.array("sref tref")
    sides = np.where(own, own, _reference(record))
    if rule.icst in (2, 3, 4):
        draft.deck.substitute(rule, f"{FACING} Check that this is what the deck means.")
        if sides.any():
            draft.deck.lack(
                rule, "icst", "a reference surface off the centroid is not supported for this shape."
            )
    return made._replace(centroid=-sides * [deep, wide] / 2)
