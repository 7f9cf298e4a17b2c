"""A Model changed into the nearest one that a keyword deck can hold, with each change named."""

import dataclasses
from typing import Any

import numpy as np

from ....materials import (
    CDPM,
    CSCM,
    KC,
    CowperSymonds,
    Elastic,
    FracturePlastic,
    JohnsonCook,
    Material,
    Null,
    Plastic,
    Rebar,
    Rigid,
)
from ....materials.scaled import ScaledConcrete
from ....numerics.errors import InputError
from ....numerics.parameters import Parameters
from ....solver.assembly.rigid_groups import rigid_groups
from ....solver.mesh.indexed import Mesh, place_of
from ....solver.model import contacts, joints, model, sections, stages
from ....solver.model import cross_sections as cuts
from ....solver.model import springs as discrete
from ....solver.model.beam_shapes import Angle, Channel, Fibres, Pipe, Rectangle, Tee
from ....solver.model.model import Model, Part
from ....solver.model.sections import Beam
from ..cards.meanings import (
    CSCM_FIELDS,
    DAMPING,
    ERODING_DAMAGE,
    FACING,
    GAUGE_FILES,
    KC_FIELDS,
    STICKING,
    polar_moment,
)
from .law_substitutes import as_cscm, as_plastic
from .solids import LAWS
from .spring_substitutes import as_discrete

_ELASTIC = "density erosion youngs_modulus poissons_ratio"
_INTEGRATED = "integration hourglass hourglass_coefficient erosion_step"
_CONTACT = "id friction damping stiffness_scale eroding stage"
_DISCRETE = "id nodes on direction scales curve"
_WALL = "id friction damping stiffness_scale on velocity curve"
# The keys that the writer writes. Any other goes back to its default, and an item of any other class is left
# out.
_HELD: dict[type, str] = {
    Elastic: _ELASTIC,
    Rigid: _ELASTIC,
    Null: _ELASTIC,
    Plastic: f"{_ELASTIC} yield_stress hardening hardening_modulus kinematic_share rate failure_strain "
    "viscoplastic rate_stress",
    **{kind: " ".join(kind.keys_and_fields()) for kind in (*LAWS, CDPM)},
    CSCM: f"{_ELASTIC} fc aggregate_size rate_effects recovery recovery_needs_closure cap_retracts "
    + " ".join(CSCM_FIELDS),
    KC: f"{_ELASTIC} fc rate_effects compression_rate tension_rate localisation_width rate_stretch "
    f"damage_function compaction {' '.join(KC_FIELDS)}",
    ScaledConcrete: "density erosion fc in_si stress_unit length_unit time_unit",
    sections.Solid: f"{_INTEGRATED} pressure_averaging",
    sections.Shell: f"{_INTEGRATED} thickness points shear_factor thinning offset",
    sections.Truss: "area",
    Beam: "diameter shape y_axis offset erosion_step rupture",
    model.Support: "on fixed stage birth death x_axis y_axis",
    model.Motion: "on freedom kind value curve birth death x_axis y_axis centre radial",
    model.BodyLoad: "acceleration on curve stage spin centre",
    model.Absorber: "on waves",
    model.Prestress: "on elements force stress direction curve until stage",
    model.Joint: "id on to x_axis y_axis kind point pitch",
    model.Bushing: "id on to x_axis y_axis point x y z rx ry rz euler_angles",
    model.Coupling: "on freedoms death",
    model.InitialVelocity: "on velocity spin centre",
    model.Gravity: "acceleration on curve stage",
    model.NodalLoad: "on force moment curve stage",
    model.Pressure: "on pressure curve stage",
    model.Damping: "kind ratio frequency on curve factors",
    model.Controls: "end_time step_scale max_step quadratic_viscosity linear_viscosity "
    "target_step mass_scaling selective_parts",
    model.Output: "interval frames frame_interval contact_frames nodes elements gauges",
    contacts.Contact: f"{_CONTACT} first second",
    contacts.SelfContact: f"{_CONTACT} on",
    contacts.Transducer: "id on against",
    contacts.Wall: f"{_WALL} point normal mass",
    contacts.Cylinder: f"{_WALL} centre axis radius length",
    contacts.Cuboid: f"{_WALL} centre size x_axis y_axis",
    contacts.Sphere: f"{_WALL} centre radius",
    discrete.Springs: f"{_DISCRETE} stiffness only gap offset unloading_stiffness",
    discrete.Dampers: f"{_DISCRETE} coefficient",
    cuts.Plane: "id point normal parts radius size x_axis",
    cuts.Cut: "id nodes elements parts reverse",
    stages.Preload: "",
    joints.RigidBody: "on part inertia",
    joints.Tie: "on to gap moments partial normal_stress shear_stress normal_force shear_force exponents "
    "opening fracture_energies mixing sticks",
    joints.Embedded: "on within partial bond",
    joints.PointMass: "on mass shared",
    joints.SpotWelds: "nodes normal_strength shear_strength normal_exponent shear_exponent "
    "failure_time filter_time",
}
_COLUMNS = {"cross sections": "section", "contacts": "contact", "walls": "wall"}
_IN_PRELOAD = (model.Support, model.Gravity, model.NodalLoad, model.Pressure, model.Prestress)


def expressible(original: Model) -> tuple[Model, list[str]]:
    if original.stages:
        raise InputError(
            "a keyword deck cannot hold stages. Export to .toml, or give one blow an end_time and no stages.",
            place_of(original.stages[0]),
        )
    changes = _Changes(original)
    original = as_discrete(original, changes.note)
    values: dict[str, Any] = {"parts": [changes.part(part) for part in original.parts]}
    for field in dataclasses.fields(original):
        content, label = getattr(original, field.name), field.name.replace("_", " ")
        if isinstance(content, Parameters):
            values[field.name] = changes.item(content, label)
        elif isinstance(content, list) and field.name != "parts":
            items = [
                changes.item(item, f"{label} {getattr(item, 'id', n)}") for n, item in enumerate(content, 1)
            ]
            values[field.name] = changes.from_one([item for item in items if item], label)
    for name, terms in original.output.gauges.items():
        formula = " + ".join(f"{weight:g} × {changes.column(old)}" for old, weight in terms.items())
        changes.note(f"gauge {name!r}", f"it has no keyword, and is left out. It is {formula}.")
    for name in (name for name in original.gauges if name.partition("_")[0] not in GAUGE_FILES):
        changes.note(f"gauge {name!r}", "it has no keyword, and is left out.")
    values["output"], values["gauges"] = values["output"].model_copy(update={"gauges": {}}), {}
    return dataclasses.replace(original, **values), changes.notes()


class _Changes:
    def __init__(self, original: Model) -> None:
        self._mesh = mesh = Mesh(original)
        self._is_rigid = np.zeros(len(mesh.points), np.bool_)
        for group in rigid_groups(mesh).values():
            self._is_rigid[group.nodes] = True
        self._owners: dict[str, list[str]] = {}
        self._ids_for_zero: dict[str, int] = {}

    def column(self, name: str) -> str:
        """Its name in the history of the exported deck."""
        kind, found, rest = name.partition(".0.")
        return f"{kind}.{self._ids_for_zero[kind]}.{rest}" if found and kind in self._ids_for_zero else name

    def note(self, owner: str, text: str) -> None:
        self._owners.setdefault(text, []).append(owner)

    def notes(self) -> list[str]:
        return [f"{', '.join(dict.fromkeys(owners))}: {text}" for text, owners in self._owners.items()]

    def _change(self, item: Any, owner: str, why: str, **values: Any) -> Any:
        before = ", ".join(f"{key} = {_shown(getattr(item, key))}" for key in values)
        after = ", ".join(_shown(value) for value in values.values())
        self.note(owner, f"{before} becomes {after}: {why}.")
        return item.model_copy(update=values)

    def item(self, item: Any, owner: str) -> Any:
        if type(item) not in _HELD:
            self.note(owner, f"a {type(item).__name__} has no keyword, and is left out.")
            return None
        stage = getattr(item, "stage", "both")
        if stage == "preload" and not isinstance(item, _IN_PRELOAD):
            self.note(owner, "it acts in the preload alone, which its keyword cannot, and is left out.")
            return None
        if stage == "impact" and isinstance(item, model.Support):
            item = self._change(item, owner, "a support acts in a relaxation too", stage="both")
        if isinstance(item, model.Motion) and item.centre and item.x_axis:
            self.note(owner, "its card goes round the global axes only, so it is left out.")
            return None
        if type(item) in (joints.Embedded, model.Gravity) and item.on is not None:
            item = self._on_whole_parts(item, owner)
        if isinstance(item, joints.Embedded) and item.bond and item.bond.anchored is not None:
            why = "its card takes whole parts, so those nodes slip too. Anchor them by hand"
            item = item.model_copy(update={"bond": self._change(item.bond, owner, why, anchored=None)})
        if isinstance(item, cuts.Cut) and not item.reverse:
            item = self._change(item, owner, "its card gives the forces with the other sign", reverse=True)
        if getattr(item, "with_thickness", False):
            item = self._change(
                item, owner, "LS-DYNA's walls meet the nodes of shells and beams", with_thickness=False
            )
        for key, field in item.keys_and_fields().items():
            default = field.get_default(call_default_factory=True)
            if key not in (*_HELD[type(item)].split(), "with_thickness") and getattr(item, key) != default:
                item = self._change(item, owner, "its card has no field for it", **{key: default})
        if isinstance(item, contacts.AnyWall):
            if 1 <= item.friction != STICKING:
                item = self._change(
                    item, owner, "on a wall, 1 or more means that nothing slides", friction=STICKING
                )
            if item.stiffness_scale != (scale := wall_scale(self._mesh.model)) and is_geometric(item):
                item = self._change(item, owner, "geometric walls share one", stiffness_scale=scale)
            nodes = slice(None) if item.on is None else self._mesh.nodes(item.on, place_of(item))
            if item.damping != (damping := 0.0 if self._is_rigid[nodes].any() else DAMPING):
                item = self._change(item, owner, "its card has no field for it", damping=damping)
            if item.mass and not is_along_normal(item):
                item = self._change(item, owner, "a wall with a mass moves along its normal only", mass=None)
        return item

    def _on_whole_parts(self, item: Any, owner: str) -> Any:
        mesh, place = self._mesh, place_of(item)
        names = mesh.names(item.on, place)
        if names and mesh.part_index.keys() >= set(names):
            return item
        nodes, is_embedded = mesh.nodes(item.on, place), isinstance(item, joints.Embedded)
        hosts = mesh.names(item.within, place) if is_embedded else []
        parts = tuple(
            name
            for name, cells in zip(mesh.part_index, mesh.cells, strict=True)
            if name not in hosts and np.isin(cells, nodes).all(axis=1).any()
        ) or tuple(
            n for n, cells in zip(mesh.part_index, mesh.cells, strict=True) if np.isin(cells, nodes).any()
        )
        if not parts:
            raise InputError("in a keyword deck it acts on parts, and these nodes are on none.", place)
        values = {"partial": True} if is_embedded else {}
        self.note(owner, f"its card takes whole parts, so it acts on {', '.join(map(repr, parts))}.")
        return item.model_copy(update={"on": parts, **values})

    def from_one(self, items: list[Any], label: str) -> list[Any]:
        """On a card, an id of 0 is none."""
        last = max((getattr(item, "id", 0) for item in items), default=0)
        if label in _COLUMNS:
            self._ids_for_zero[_COLUMNS[label]] = last + 1
        return [
            self._change(item, f"{label} 0", "a keyword deck numbers from 1", id=last + 1)
            if getattr(item, "id", 1) == 0
            else item
            for item in items
        ]

    def part(self, part: Part) -> Part:
        owner = f"part {part.name!r}"
        if isinstance(part.material, Rebar):
            plastic, how = as_plastic(part.material, part, self._mesh)
            self.note(owner, how)
            part = dataclasses.replace(part, material=plastic)
        if isinstance(part.material, FracturePlastic):
            cscm, how = as_cscm(part.material, part)
            self.note(owner, how)
            part = dataclasses.replace(part, material=cscm)
        if type(part.material) not in _HELD or type(part.section) not in _HELD:
            raise InputError(
                f"its {part.material.law} law or its section has no keyword, so it cannot be written.",
                place_of(part),
            )
        section = self.item(part.section, owner)
        if (
            isinstance(section, sections.Shell)
            and section.integration != "full"
            and section.hourglass == "assumed-strain"
            and not isinstance(part.material, Rigid)
        ):
            section = self._change(
                section, owner, "LS-DYNA's one-point shell has no such control", hourglass="stiffness"
            )
        if isinstance(section, Beam) and section.rupture and not _is_a_weld(part.material, section):
            why = "only a round or rectangular beam of a bilinear metal without rate effects takes it"
            section = self._change(section, owner, why, rupture=None)
        if isinstance(section, Beam) and isinstance(section.shape, Fibres):
            section = section.model_copy(update={"shape": self._fibres(section.shape, owner)})
        if isinstance(section, Beam) and isinstance(section.shape, Angle | Channel | Tee):
            self.note(owner, f"it is written as a standard shape. {FACING} Check that LS-DYNA faces it so.")
        return dataclasses.replace(part, section=section, material=self._material(part.material, owner))

    def _fibres(self, shape: Fibres, owner: str) -> Fibres:
        wanted = {
            "torsion_constant": polar_moment(shape._points()),
            "shear_factors": (shape.shear_factors[0],) * 2,
            "shear_centre": None,
        }
        changed = {
            key: value for key, value in wanted.items() if _shown(getattr(shape, key)) != _shown(value)
        }
        return (
            self._change(shape, owner, "*INTEGRATION_BEAM has the points alone", **changed)
            if changed
            else shape
        )

    def _material(self, material: Any, owner: str) -> Material:
        material = self.item(material, owner)
        if isinstance(material, Plastic) and material.rate_stress:
            if not (material.viscoplastic and isinstance(material.rate, CowperSymonds)):
                why = "only a viscoplastic Cowper-Symonds term can be added"
                material = self._change(material, owner, why, rate_stress=None)
        elif isinstance(material, JohnsonCook) and not material.eos:
            self.note(owner, "in solids it gets a linear equation of state, which LS-DYNA asks for.")
        law = getattr(material, "in_si", material)
        if (
            isinstance(law, KC)
            and law.rate_effects
            and "table" in (law.compression_rate.law, law.tension_rate.law)
        ):
            self.note(
                owner,
                "its rate factors are a curve over many decades. Check that LS-DYNA does not resample it.",
            )
        if isinstance(material, Plastic) and material.kinematic_share and not is_bilinear(material):
            why = "only *MAT_024 takes a curve of hardening or of rate factors, and it is isotropic"
            material = self._change(material, owner, why, kinematic_share=0.0)
        if isinstance(material, KC) and material.compaction and material.youngs_modulus:
            material = self._change(
                material, owner, "the card takes it from the compaction", youngs_modulus=None
            )
        erosion = material.erosion
        if erosion and erosion.damage and not (material.law == "cscm" and erosion.damage == ERODING_DAMAGE):
            damage = ERODING_DAMAGE if material.law == "cscm" else None
            changed = self._change(
                erosion, owner, "only CSCM erodes by damage, at a fixed value", damage=damage
            )
            erosion = changed if damage or changed.strain or changed.criteria else None
        if erosion and erosion.criteria and erosion.strain and not erosion.damage:
            erosion = self._change(erosion, owner, "one card holds either it or the criteria", strain=None)
        return material.model_copy(update={"erosion": erosion})


def is_bilinear(material: Plastic) -> bool:
    is_scaled = isinstance(material.rate, CowperSymonds | None) and not material.rate_stress
    return not material.hardening and is_scaled


def _is_a_weld(material: Material, section: Beam) -> bool:
    is_plain = isinstance(material, Plastic) and not (
        material.hardening or material.rate or material.kinematic_share
    )
    return (is_plain or type(material) is Elastic) and isinstance(section.shape, Pipe | Rectangle | None)


def is_driven(wall: Any) -> bool:
    return any(wall.velocity) and not wall.mass


def is_geometric(wall: Any) -> bool:
    return not isinstance(wall, contacts.Wall) or is_driven(wall)


def wall_scale(original: Model) -> float:
    """The factor on the penalty of all walls, which is the only one that a geometric wall has."""
    return next((wall.stiffness_scale for wall in original.walls if is_geometric(wall)), 1.0)


def is_along_normal(wall: Any) -> bool:
    return bool(
        np.linalg.norm(np.cross(wall.velocity, wall.normal))
        <= 1e-12 * np.linalg.norm(wall.velocity) * np.linalg.norm(wall.normal)
    )


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_shown, value))}]"
    if value is None or isinstance(value, bool):
        return str(value).lower()
    return f"{value:.6g}" if isinstance(value, float) else repr(value)
