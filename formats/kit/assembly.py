"""Draws an assembly of members, and completes the Model with what follows from it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from pydantic import Field, InstanceOf

from ...materials import Material
from ...numerics.arrays import Floats
from ...numerics.errors import InputError, suggest
from ...numerics.parameters import Parameters
from ...solver.model.conditions import InitialVelocity, Support
from ...solver.model.controls import Controls
from ...solver.model.gauges import Displacement, Force, Reaction
from ...solver.model.model import Model, Nodes, Part
from ...solver.model.selections import axis_of, unit_vector
from ...solver.model.sequence import NO_LIMIT, AnyStage, Strike
from ...solver.model.stages import Preload
from .bars import Bars
from .bearings import Bearing, Cap, Fixed, Ram, add_bearing
from .cages import add_bars, shared_corners
from .draft import Draft, named
from .joints import add_members
from .members import Member, Size
from .meshing import mesh_members
from .strikers import Striker, add_striker
from .symmetry import cut


class Assembly(Parameters):
    """Members with their bars, bearings and strikers, each by name."""

    element_size: Size | None = Field(default=None, description="The size of the members' elements")
    symmetry: Literal["none", "x", "y", "xy"] = Field(
        default="none", description="Solves the half x ≥ 0 or y ≥ 0, or that quarter, and reports the whole"
    )
    materials: dict[str, InstanceOf[Material]] = Field(default_factory=dict, description="The materials")
    members: dict[str, Member] = Field(default_factory=dict, description="Solids, plates and sections")
    bars: dict[str, Bars] = Field(default_factory=dict, description="Their reinforcement")
    bearings: dict[str, Bearing] = Field(default_factory=dict, description="What holds and loads them")
    strikers: dict[str, Striker] = Field(default_factory=dict, description="What strikes them")

    def build(self, **fields: Any) -> Model:
        """The Model. `fields` are any others of it: `stages`, `gauges`, your own `nodes` and `parts`."""
        drawing = Drawing(self, fields.pop("nodes", None), fields.pop("parts", ()), fields.get("stages", ()))
        return drawing.model(**fields)


class Drawing:
    """The mesh comes first, so that a deck can pick its own sets from it."""

    def __init__(
        self,
        assembly: Assembly,
        nodes: Nodes | None = None,
        parts: Sequence[Part] = (),
        stages: Sequence[AnyStage] = (),
    ) -> None:
        self._assembly, self._symmetry = assembly, assembly.symmetry.removeprefix("none")
        self._refuse_names(parts)
        self._draft = draft = Draft(assembly.element_size or 0.0, assembly.materials, nodes, parts)
        corners = shared_corners(draft, assembly.members, assembly.bars)
        add_members(draft, mesh_members(draft, assembly.members, self._symmetry, corners))
        for name, bearing in assembly.bearings.items():
            add_bearing(draft, name, bearing)
        for name, bars in assembly.bars.items():
            add_bars(draft, name, bars, self._symmetry)
        self._stages = [self._completed(stage) for stage in stages]
        self._paths: dict[str, tuple[Floats, Floats]] = {}
        for name, striker in assembly.strikers.items():
            blows = [own.mass for own in self._stages if isinstance(own, Strike) and own.striker == name]
            if stages and not blows:
                raise InputError(
                    'no stage uses it. Add a stage of type = "strike", or remove it.', named(name, striker)
                )
            self._paths[name] = add_striker(
                draft, name, striker, min(filter(None, blows), default=striker.mass)
            )
        self.nodes, self.parts, self.node_sets, self.face_sets = draft.numbered()

    def _refuse_names(self, parts: Sequence[Part]) -> None:
        own, seen = self._assembly, {part.name for part in parts}
        tables: list[dict[str, Any]] = [own.members, own.bars, own.bearings, own.strikers]
        for name, item in (pair for table in tables for pair in table.items()):
            if not name.strip() or name in seen:
                raise InputError(
                    "it needs a name that no other member, bar, bearing or striker has.", named(name, item)
                )
            if own.element_size is None:
                raise InputError(
                    'element_size is missing. Add it above the first table, as element_size = "30 mm".',
                    named(name, item),
                )
            seen.add(name)
        if not (own.members or parts):
            raise InputError("there is nothing to solve. Add a member under [members].", own.origin)

    def _completed(self, stage: AnyStage) -> AnyStage:
        """A blow takes what it leaves out from its striker."""
        strikers = self._assembly.strikers
        if not isinstance(stage, Strike) or not strikers:
            return stage
        if stage.striker is None and len(strikers) > 1:
            raise InputError(f"the strike needs a 'striker'. {suggest('', strikers)}", stage.origin)
        name = stage.striker or next(iter(strikers))
        if not (own := strikers.get(name)):
            return stage
        if stage.direction is not None and not np.allclose(
            unit_vector(stage.direction), unit_vector(own.direction)
        ):
            raise InputError(
                f"{name!r} is drawn for its own direction. Give this blow another striker.", stage.origin
            )
        given = {"striker": name, "direction": own.direction, "mass": stage.mass or own.mass}
        if own.material and given["mass"] == own.mass:
            del given["mass"]
        return stage.model_copy(update=given if stage._speed() else given | {"velocity": own._speed()})

    def model(self, **fields: Any) -> Model:
        draft, strikers = self._draft, self._assembly.strikers
        for key, own in (("node_sets", self.node_sets), ("face_sets", self.face_sets)):
            if twice := sorted(own.keys() & fields.get(key, {}).keys()):
                raise InputError(
                    f"the set {twice[0]!r} has the name of one that is drawn. Rename it.",
                    self._assembly.origin,
                )
            fields[key] = own | fields.get(key, {})
        fields["ties"] = list(fields.get("ties") or draft.ties_to_given)
        for key, items in draft.items.items():
            given = list(fields.get(key, ()))
            first = max([len(given), *(getattr(item, "id", 0) for item in given)]) + 1
            numbered = [
                item.model_copy(update={"id": first + index}) if hasattr(item, "id") else item
                for index, item in enumerate(items)
            ]
            fields[key] = given + numbered
        is_timed = "controls" in fields and fields["controls"].end_time != NO_LIMIT
        if not self._stages and not is_timed:
            if len(strikers) != 1:
                raise InputError(
                    "nothing says when the run ends. Add stages, or [controls] with an end_time.",
                    self._assembly.origin,
                )
            self._stages = [self._completed(Strike(origin=next(iter(strikers.values())).origin))]
        fields["stages"] = self._stages
        fields.setdefault("controls", Controls(end_time=NO_LIMIT))
        model = Model(nodes=self.nodes, parts=self.parts, **fields)
        if draft.items["loads"] or any(
            getattr(bars, "prestress", 0.0) for bars in self._assembly.bars.values()
        ):
            model = replace(model, preload=model.preload or Preload())
        model = self._with_gauges(model if self._stages else self._launched(model))
        if model.gravity and model.gravity.on is None and draft.weightless:
            heavy = tuple(part.name for part in model.parts if part.name not in draft.weightless)
            model = replace(model, gravity=model.gravity.model_copy(update={"on": heavy}))
        return cut(model, self._symmetry, self._assembly.origin) if self._symmetry else model

    def _launched(self, model: Model) -> Model:
        """Without stages, all the strikers start at time zero."""
        velocities, supports = list(model.initial_velocities), list(model.supports)
        for name, own in self._assembly.strikers.items():
            if (speed := own._speed()) is None:
                raise InputError("it needs a 'velocity' or a 'height'. Add one.", named(name, own))
            velocity = tuple((speed * unit_vector(own.direction)).tolist())
            velocities.append(InitialVelocity(on=name, velocity=velocity, origin=own.origin))
            if model.preload:
                supports.append(Support(on=name, fixed=("x", "y", "z"), stage="preload", origin=own.origin))
        output = model.output
        if self._paths and output.striker is None:
            output = output.model_copy(update={"striker": next(iter(self._paths))})
        return replace(model, initial_velocities=velocities, supports=supports, output=output)

    def _with_gauges(self, model: Model) -> Model:
        """The first striker's force, the deflection at mid-depth in its path, and the reaction against it."""
        if not self._paths:
            return model
        name, (front, back) = next(iter(self._paths.items()))
        striker, own = self._assembly.strikers[name], dict[str, Any]()
        way = unit_vector(striker.direction)
        on = tuple(part.name for part in self._draft.targets(striker.on, ""))
        if not model.stages:
            own["force"] = Force(on=name, direction=striker.direction, origin=striker.origin)
        middle = tuple(((front + back) / 2).tolist())
        own["deflection"] = Displacement(at=middle, on=on, direction=striker.direction, origin=striker.origin)
        axis = axis_of(striker.direction)
        holders = tuple(
            name
            for name, bearing in self._assembly.bearings.items()
            if axis is not None
            and (
                "xyz"[axis] in bearing.fixed
                if isinstance(bearing, Fixed | Cap)
                else not isinstance(bearing, Ram)
            )
        )
        if holders:
            own["reaction"] = Reaction(
                on=holders, direction=tuple((0.0 - way).tolist()), origin=striker.origin
            )
        return replace(
            model, gauges={key: own[key] for key in own if key not in model.output.gauges} | model.gauges
        )
