"""The Model's parts: elements with their section, material and hourglass control."""

import copy
import dataclasses
from itertools import groupby
from typing import Any

import numpy as np

from ....materials import Material, Null, Rigid
from ....numerics.arrays import Floats, Ints
from ....solver.model.model import Part
from ....solver.model.sections import Shell, Solid
from ...meshes.data import joined
from ..cards.mesh import SHELL_STIFFNESS_OF_QM
from ..syntax.deck import Deck
from ..syntax.findings import Consequence, Missing
from ..syntax.records import Record
from .beams import beam_section, with_own_sizes, with_rupture
from .draft import Draft
from .materials import Materials
from .mesh import KINDS

_OWN_SOLIDS = dict.fromkeys((1, 10, 13), "one-point") | {2: "full"}
_OTHER_SOLIDS = dict.fromkeys((4, 15, 115), "one-point") | dict.fromkeys((3, -1, -2, 18, -18, 62), "full")
_OWN_SHELLS = {2: "one-point", 4: "one-point", 16: "full", -16: "full"}
_OTHER_SHELLS = dict.fromkeys((1, 3, 5, 8, 10, 11, 25), "one-point") | dict.fromkeys(
    (6, 7, 9, 17, 26), "full"
)
_MEMBRANES = (5, 9)
_TEN_NODE_SOLIDS = (16, 17)


def add_parts(draft: Draft, watched: dict[str, Ints]) -> None:
    """`watched` has the elements with histories, which keep their ids if they can."""
    deck, mesh = draft.deck, draft.mesh
    for elements in mesh.elements.values():
        for pid, rows in elements.by_part.items():
            if pid not in deck.defined["part"]:
                block, place = elements.locate(rows[0])
                text = f"there is no part {pid}. Define it under *PART, or correct the id."
                deck.findings.note(Missing(block.say("", text), place, "part"))
                draft.failed.add(pid)
    _renumber(draft, watched)
    builder = _Builder(draft)
    for record in deck.all("PART"):
        record.positive("pid")
        kinds = [kind for kind in KINDS if record.pid in mesh.elements[kind].by_part]
        if len(kinds) > 1:
            raise record.error("pid", f"the part has {' and '.join(kinds)} elements. Give each kind a part.")
        if kinds and kinds != ["discrete"] and not (kinds == ["beam"] and is_discrete_beam(deck, record)):
            with deck.attempt(record):
                whole = builder.part(record, kinds[0])
                plies = builder.plies(record, whole) if "plies" in record.values else [whole]
                draft.parts |= {part.id: part for part in plies}
            if record.pid not in draft.parts:
                text = record.say("pid", "the part cannot be built without what it names.")
                deck.findings.note(Consequence(text, record.place("pid")))
                draft.failed.add(record.pid)
    draft.live |= mesh.nodes_of(draft.parts.keys() | (draft.failed if deck.findings.refuses else set()))


def is_discrete_beam(deck: Deck, part: Record) -> bool:
    cards = deck.defined["section"].get(part.secid, ())
    return any(card.keyword.name == "SECTION_BEAM" and card.elform == 6 for card in cards)


def _renumber(draft: Draft, watched: dict[str, Ints]) -> None:
    """LS-DYNA numbers solids, shells and beams apart, and a Model numbers them together."""
    kinds = [kind for kind in KINDS[:3] if len(draft.element_ids[kind])]
    ids = dict(draft.element_ids)
    for number, kind in enumerate(kinds):
        taken = joined(
            [ids[other] for other in kinds[:number]] + [watched[other] for other in kinds[number + 1 :]]
        )
        if not len(taken):
            continue
        earlier = joined([watched[other] for other in kinds[:number]])
        moves = np.isin(ids[kind], np.setdiff1d(taken, np.setdiff1d(watched[kind], earlier)))
        if moves.any():
            offset = (number + 1) * 10 ** len(str(max(ids[other].max() for other in kinds)))
            draft.element_ids[kind] = ids[kind] + offset * moves
            draft.deck.findings.warn(
                f"{moves.sum():,} {kind} elements have ids that another kind of element uses. In the "
                "results, "
                f"{offset:,} is added to these.",
                draft.mesh.elements[kind].locate(moves.argmax())[1],
            )


class _Builder:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._deck, self._materials = draft, draft.deck, Materials(draft)
        self._shells, self._hourglass = (
            self._deck.control(f"CONTROL_{name}") for name in ("SHELL", "HOURGLASS")
        )
        self._made_rigid: set[int] = set()
        self._last_ids: Ints = np.zeros(0, np.int64)
        self._deck.each(self._make_rigid, "DEFORMABLE_TO_RIGID")

    def _make_rigid(self, record: Record) -> None:
        self._made_rigid.update(self._draft.parts_named(record, "pid", record.ptype.upper() == "PSET"))

    def part(self, record: Record, kind: str) -> Part:
        draft, elements = self._draft, self._draft.mesh.elements[kind]
        rows = elements.by_part[record.pid]
        with self._deck.attempt(record):
            # So that a fault in the section hides none in the material.
            self._material(record, kind)
        card = self._deck.find("section", record, "secid")
        if card.keyword.name != f"SECTION_{kind.upper()}":
            raise record.error("secid", f"this is a {card.label}, but the part has {kind} elements.")
        material = self._material(record, kind)
        arrays: dict[str, Floats | None] = {}
        whole: Any = slice(None) if len(rows) == len(elements.ids) else rows
        connectivity, *others = draft.mesh.solid_cells(whole) if kind == "solid" else [elements.nodes[whole]]
        if others:
            raise record.error(
                "pid", "the part has ten-node tetrahedra and other solids. Give each kind a part."
            )
        with self._deck.placing(card):
            if kind == "solid":
                section: Any = self._solid(record, card, material, connectivity)
            elif kind == "shell":
                section, arrays["thicknesses"] = self._shell(record, card, material, rows)
            else:
                card = with_own_sizes(draft, card, rows)
                section, arrays["orientations"] = beam_section(draft, card, material, rows)
                law = self._deck.find("material", record, "mid")
                if law.keyword.name == "MAT_ELASTIC" and card.elform == 2 and (law.da or law.db):
                    self._deck.lack(
                        law, "da" if law.da else "db", "the damping of a resultant beam is not supported."
                    )
        section = with_rupture(draft, self._deck.find("material", record, "mid"), card, section)
        if (step := self._materials.least_step(record, kind)) > 0 and not isinstance(material, Rigid):
            if "erosion_step" not in type(section).model_fields:
                raise card.unsupported("elform", "removal by the time step is not supported for trusses.")
            section = section.model_copy(update={"erosion_step": step})
        if material.erosion or getattr(material, "failure_strain", None):
            self._materials.tell_of_points(record, section)
        return Part(
            id=record.pid,
            name=draft.claim(record.title or f"part {record.pid}"),
            material=material,
            section=section,
            element_ids=draft.element_ids[kind][whole],
            connectivity=connectivity,
            origin=record.place("pid"),
            **arrays,  # type: ignore[arg-type]
        )

    def plies(self, record: Record, whole: Part) -> list[Part]:
        """Shells at their own heights on the same nodes bend as one."""
        draft, section, found = self._draft, whole.section, list[Part]()
        assert isinstance(section, Shell)
        self._deck.substitute(record, "Gauss points stand in for other rules through a shell's thickness.")
        runs = [(mid, [thick for _, thick in run]) for mid, run in groupby(record.plies, lambda ply: ply[0])]
        if len(runs) == 1:
            return [whole]
        if whole.thicknesses is not None:
            raise record.unsupported(
                "pid", "plies of unlike materials with nodal thicknesses are not supported."
            )
        height = (section.offset - 0.5) * section.thickness
        for mid, thicks in runs:
            ply, thickness = copy.copy(record), sum(thicks)
            ply.values = record.values | {"mid": mid}
            if isinstance(material := self._material(ply, "shell"), Rigid):
                raise record.unsupported("pid", "a rigid ply among others is not supported.")
            own = {"thickness": thickness, "points": max(len(thicks), 2), "offset": height / thickness + 0.5}
            part = dataclasses.replace(whole, material=material, section=section.model_copy(update=own))
            if found:
                last = max(int(ids.max(initial=0)) for ids in (*draft.element_ids.values(), self._last_ids))
                self._last_ids = last + 1 + np.arange(len(whole.element_ids))
                name = draft.claim(f"{whole.name}, ply {len(found) + 1}")
                part = dataclasses.replace(
                    part, id=draft.spare_part_id(), name=name, element_ids=self._last_ids
                )
                draft.plies[part.id] = whole.id
            found.append(part)
            height += thickness
        self._deck.warn(record, "pid", f"its plies are parts {', '.join(str(part.id) for part in found)}.")
        return found

    def _material(self, record: Record, kind: str) -> Material:
        card = self._deck.find("material", record, "mid")
        if kind != "solid" and card.keyword.name == "MAT_JOHNSON_COOK":
            # Shells and beams go by E and PR.
            record = copy.copy(record)
            record.values = record.values | {"eosid": 0}
        is_null = card.keyword.name == "MAT_NULL" and kind != "solid"
        material = self._null(record, card) if is_null else self._materials.of(record)
        if not {"solid": True, "shell": material.has_layers, "beam": material.has_fibres}[kind]:
            raise card.unsupported("", f"it is supported for solids only, and part {record.pid} has {kind}s.")
        if record.pid in self._made_rigid:
            moduli = material.moduli()
            return Rigid(
                density=material.density,
                youngs_modulus=moduli.young,
                poissons_ratio=moduli.young / (2 * moduli.shear) - 1,
                origin=material.origin,
            )
        return material

    def _null(self, record: Record, card: Record) -> Material:
        mesh = self._draft.mesh
        others = mesh.nodes_of(
            pid
            for pid, (part,) in self._deck.defined["part"].items()
            if not any(m.keyword.name == "MAT_NULL" for m in self._deck.defined["material"].get(part.mid, ()))
        )
        own = mesh.nodes_of([record.pid])
        if (own & ~others).any():
            self._draft.must_be_held.append((card, own))
        moduli = [m.values.get("e", 0.0) for (m,) in self._deck.defined["material"].values()]
        modulus = card.ym or max(moduli) or card.positive("ym")
        return Null(
            density=card.positive("ro"), youngs_modulus=modulus, poissons_ratio=card.pr, origin=card.place()
        )

    def _solid(self, record: Record, card: Record, material: Material, nodes: Ints) -> Solid:
        integration = (_OWN_SOLIDS | _OTHER_SOLIDS).get(card.elform)
        if isinstance(material, Rigid):
            return Solid(origin=card.place())
        if nodes.shape[1] == 10:
            if card.elform not in _TEN_NODE_SOLIDS:
                raise card.error("elform", f"part {record.pid} has ten-node tetrahedra. Give it form 16.")
            if card.elform != 16:
                self._deck.warn(card, "elform", "the ten-node tetrahedron of form 16 stands in for it.")
            return Solid(origin=card.place())
        if card.elform in _TEN_NODE_SOLIDS:
            raise card.error(
                "elform",
                f"the solids of part {record.pid} lack ten nodes. Give them all ten, or take form 13.",
            )
        if integration is None:
            raise card.unsupported("elform", "this form of solid is not supported.")
        if card.elform in _OTHER_SOLIDS:
            self._deck.warn(
                card,
                "elform",
                f"the {'fully integrated' if integration == 'full' else integration} solid stands in for it.",
            )
        values = self._control(record, integration, "solid")
        if card.elform == 10:
            values["pressure_averaging"] = False
        return Solid(**values, origin=card.place())

    def _shell(
        self, record: Record, card: Record, material: Material, rows: Ints
    ) -> tuple[Shell, Floats | None]:
        shells = self._draft.mesh.elements["shell"]
        own = card.series("t", 4)
        given = np.column_stack([shells.column(f"thic{corner + 1}")[rows] for corner in range(4)])

        corners = np.where(given, given, np.where(own, own, own[0]))
        if len(bad := np.flatnonzero((corners <= 0).any(axis=1))):
            raise card.error(
                "t1", f"shell {shells.ids[rows[bad[0]]]} has no thickness, here or on its own card."
            )
        is_triangle = shells.nodes[rows, 2] == shells.nodes[rows, 3]
        thicknesses = np.where(is_triangle, corners[:, :3].mean(axis=1), corners.mean(axis=1))
        is_even = (corners == corners[0, 0]).all()
        thickness = float(corners[0, 0] if is_even else thicknesses.mean())
        if (corners != corners[:, :1]).any():
            self._deck.substitute(
                card, "A shell whose thickness varies from node to node has the mean throughout."
            )
        values = {} if isinstance(material, Rigid) else self._shell_form(record, card)
        offsets = shells.column("offset")[rows] / thicknesses - card.nloc / 2
        if np.ptp(offsets) > 1e-3:
            self._deck.lack(
                record, "pid", "offsets that differ within a part, in thicknesses, are not supported."
            )
        if offsets.any():
            self._deck.substitute(
                card, "An offset moves a shell's stiffness. Its mass and contact stay at its nodes."
            )
            values["offset"] = float(offsets[0])
        return Shell(thickness=thickness, **values, origin=card.place()), None if is_even else thicknesses

    def _shell_form(self, record: Record, card: Record) -> dict[str, Any]:
        form, points, control = card.elform or self._shells.theory, card.nip, self._shells
        integration = (_OWN_SHELLS | _OTHER_SHELLS).get(form)
        if integration is None:
            raise (
                card.unsupported("elform", "this form of shell is not supported.")
                if card.elform
                else control.unsupported("theory", "this form of shell is not supported.")
            )
        if form in _OTHER_SHELLS:
            name = "fully integrated" if integration == "full" else "Belytschko-Tsay"
            self._deck.substitute(card, f"The {name} shell stands in for form {form}.")
        if card.irid:
            if isinstance(card.irid, str) or card.irid < 0:
                key = card.irid if isinstance(card.irid, str) else -card.irid
                points = self._deck.find("shell rule", card, "irid", key).nip
            self._deck.substitute(card, "Gauss points stand in for other rules through a shell's thickness.")
        if card.shrf > 1:
            self._deck.lack(card, "shrf", "a factor above 1 is not supported.")
        thins = control.istupd in (1, 3, 4)
        if control.psstupd:
            listed = record.pid in self._draft.sets.members("part", control, "psstupd", abs(control.psstupd))
            thins = thins and listed == (control.psstupd > 0)
        return self._control(record, integration, "shell") | {
            "points": 1 if form in _MEMBRANES else points,
            "shear_factor": min(card.shrf, 1.0),
            "thinning": thins,
        }

    def _control(self, record: Record, integration: str, kind: str) -> dict[str, Any]:
        """Of the hourglass modes."""
        if integration == "full":
            return {"integration": integration}
        card = self._deck.find("hourglass control", record, "hgid") if record.hgid else self._hourglass
        source, field = (card, "qm") if record.hgid and card.qm else (self._hourglass, "qh")
        strength = getattr(source, field)
        form = card.choice("ihq", range(1, 11))
        if not 0 < strength <= 1:
            raise source.unsupported(field, "it must be above 0 and at most 1.")
        if kind == "shell" and record.hgid and {card.qb, card.qw} - {0, 0.1, strength}:
            self._deck.substitute(
                card, "QM controls the bending and warping modes of shells too, in place of QB and QW."
            )
        if kind == "solid" and form >= 6:
            if form != 6 or strength != 1:
                self._deck.substitute(
                    card, "Hourglass types 6 to 10 are impactfe's assumed-strain control, at full strength."
                )
            return {"hourglass": "assumed-strain"}
        if kind == "solid" and form == 1:
            self._deck.substitute(
                record, "Hourglass type 1, the default, is Flanagan and Belytschko's viscous form here."
            )
        if kind == "shell" and form > 3:
            strength = min(round(SHELL_STIFFNESS_OF_QM * strength, 12), 1.0)
        return {
            "hourglass": "viscous" if form <= 3 else "stiffness",
            "hourglass_coefficient": strength,
        }
