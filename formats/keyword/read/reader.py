"""A keyword deck read into a Model. `docs/keywords.md` describes what is read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ....numerics.arrays import Ints
from ....numerics.errors import InputError
from ....solver.model.model import Model, Nodes
from ....solver.model.stages import Preload
from ..cards.meanings import Labels
from ..syntax.deck import Deck
from ..syntax.findings import Consequence, Findings, Missing
from ..units import Units
from . import controls
from .boundary import add_motion, add_supports
from .contacts import add_contacts
from .cross_sections import add_cross_sections, without_idle_sections
from .damping import add_mass_damping, add_stiffness_damping
from .discrete import add_discrete, refuse_free_ends, with_token_part
from .draft import Draft
from .gauges import make_gauges
from .gravity import add_gravity
from .joints import add_masses, add_welds
from .links import add_discrete_beams, add_links
from .loads import add_loads
from .parts import add_parts, is_discrete_beam
from .prestress import add_prestress
from .rigid_bodies import Bodies
from .softening import with_softer_shells
from .ties import add_embedded
from .velocities import Velocities
from .walls import add_walls


@dataclass(frozen=True, eq=False)
class KeywordDeck:
    """The Model is in the deck's own units, which `units` gives in kg, m and s if the deck names them.

    `skipped` has what would change the physics and was left out. `text` is that of the main file.
    `labels` has the names and ids that the Model has no use for and an export keeps.
    """

    model: Model
    warnings: list[str]
    skipped: list[str]
    units: Units | None
    max_steps: int | None
    text: str
    labels: Labels = field(default_factory=dict)


def read_keywords(
    path: str | os.PathLike[str],
    overrides: Mapping[str, str] | None = None,
    *,
    end_time: float | str | None = None,
    skip_unsupported: bool = False,
) -> KeywordDeck:
    """Read an LS-DYNA keyword deck and the files that it includes. Bad input raises an InputError.

    `overrides` replaces the values of *PARAMETERs. What would change the physics and is not supported is an
    error too, unless `skip_unsupported` is set.
    """
    findings, deck = Findings(skip_unsupported), None
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            deck = Deck(Path(path), overrides or {}, findings)
            units = controls.declared_units(deck)
            draft = Draft(deck, units, controls.end_time_of(deck, units, end_time))
            model = _build(draft)
    except InputError as error:
        if not isinstance(error, Consequence):
            findings.note(error)
        if not findings.refuses:
            raise
    except ArithmeticError:
        findings.note(InputError("its numbers are too large or too small to work with.", f"{path}:1"))
    except (LookupError, ValueError):
        # The reading goes on past faults only to list more, and may then miss what they left unbuilt.
        if not findings.errors:
            raise
    if findings.refuses or not deck:
        if deck:
            deck.list_lacks_of_parts()
        raise findings.refusal(str(path))
    deck.tell_of_unread()
    steps = deck.control("CONTROL_TERMINATION").endcyc
    return KeywordDeck(
        model,
        findings.warnings,
        findings.lacking,
        units,
        steps if steps > 0 else None,
        deck.text,
        draft.labels,
    )


def _build(draft: Draft) -> Model:
    deck = draft.deck
    histories = {kind: controls.watched(draft, kind) for kind in ("node", "solid", "shell", "beam")}
    add_parts(draft, histories)
    has_parts = draft.parts or (draft.failed and deck.findings.refuses)
    has_parts = has_parts or any(is_discrete_beam(deck, part) for part in deck.all("PART"))
    if not has_parts and not deck.all("ELEMENT_DISCRETE", "ELEMENT_MASS", "ELEMENT_MASS_NODE_SET"):
        raise Missing("the deck has no part with elements that can be solved.", f"{deck.path}:1", "element")
    if (
        deck.concrete
        and not draft.failed
        and all(p.material.law != deck.concrete for p in draft.parts.values())
    ):
        raise InputError(
            "the deck has no concrete, and no *PARAMETER of this name.", f"--set concrete={deck.concrete}"
        )
    add_masses(draft)
    Bodies(draft).add_all()
    add_discrete_beams(draft)
    add_links(draft)
    add_welds(draft)
    massless = add_discrete(draft)
    embedding = ("CONSTRAINED_BEAM_IN_SOLID", "CONSTRAINED_LAGRANGE_IN_SOLID")
    deck.each(lambda record: add_embedded(draft, record), *embedding)
    add_supports(draft)
    Velocities(draft).add_all()
    deck.each(lambda record: add_motion(draft, record), "BOUNDARY_PRESCRIBED_MOTION")
    refuse_free_ends(draft, massless)
    add_gravity(draft)
    add_loads(draft)
    for key, name in (("loads", "LOAD_NODE"), ("motions", "BOUNDARY_PRESCRIBED_MOTION")):
        if len(records := deck.all(name)) > 1:
            draft.merge(key, records[0])
    add_contacts(draft)
    add_walls(draft)
    deck.each(lambda record: add_mass_damping(draft, record), "DAMPING_GLOBAL", "DAMPING_PART_MASS")
    draft.settings |= {
        "controls": controls.make_controls(draft),
        "output": controls.make_output(draft, histories),
        "preload": Preload() if draft.relaxes else None,
    }

    # Two settings are given as shares of the stable step, which only the solver can find.
    steps: dict[int, float] = {}
    needs_steps = controls.erodes_by_step(deck) or any(r.coef > 0 for r in deck.all("DAMPING_PART_STIFFNESS"))
    if needs_steps and not deck.findings.refuses:
        from ....solver.startup import check

        scale = draft.settings["controls"].step_scale
        steps = {
            p.id: p.time_step / scale for p in check(_model(draft, histories["node"])).parts if p.time_step
        }
    if steps and controls.erodes_by_step(deck):
        controls.add_erosion_steps(draft, min(steps.values()))
    deck.each(lambda record: add_stiffness_damping(draft, record, steps), "DAMPING_PART_STIFFNESS")
    add_cross_sections(draft)
    add_prestress(draft)
    if deck.findings.refuses:
        raise Consequence("the deck cannot be built.", f"{deck.path}:1")
    draft.settings["gauges"] = make_gauges(draft)
    model = with_softer_shells(draft, _model(draft, histories["node"]))
    return without_idle_sections(draft, model) if model.cross_sections else model


def _model(draft: Draft, watched_nodes: Ints) -> Model:
    mesh, titles = draft.mesh, draft.deck.all("TITLE")
    # A node that only points a beam's section is no part of the model.
    pointers = mesh.find(mesh.elements["beam"].column("n3"))
    pointers = np.setdiff1d(pointers[pointers >= 0], mesh.find(watched_nodes))
    spare = pointers[~draft.live[pointers]]
    ids, points = np.delete(mesh.node_ids, spare), np.delete(mesh.points, spare, 0)
    own_titles = [record for record in titles if record.inclusion.parent is None] or titles
    model = Model(
        title=own_titles[0].title if own_titles else "",
        nodes=Nodes(ids=ids, coordinates=points, origin=mesh.nodes.records[0].place()),
        parts=list(draft.parts.values()),
        node_sets=draft.node_sets,
        face_sets=draft.face_sets,
        curves=draft.curves.made,
        **draft.items,  # type: ignore[arg-type]
        **draft.settings,
    )
    return model if model.parts else with_token_part(draft, model)
