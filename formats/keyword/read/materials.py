"""A part's material, from its cards."""

import math
from typing import Any

from ....materials import Criteria, Elastic, Erosion, Material, Plastic, Rigid
from ....materials.concrete import Concrete
from ....materials.soft import Squeezable
from ....solver.model.sections import Solid, Truss
from ..cards.meanings import CRITERIA
from ..syntax.records import Record
from . import concretes, metals, solids
from .draft import Draft

_BUILDERS = {
    "MAT_ELASTIC": lambda draft, record: Elastic(**metals.isotropic(record)),
    "MAT_RIGID": lambda draft, record: Rigid(**metals.isotropic(record)),
    "MAT_PLASTIC_KINEMATIC": metals.plastic_kinematic,
    "MAT_PIECEWISE_LINEAR_PLASTICITY": metals.piecewise,
    "MAT_MODIFIED_PIECEWISE_LINEAR_PLASTICITY": metals.piecewise,
    "MAT_ISOTROPIC_ELASTIC_PLASTIC": metals.by_shear_and_bulk,
    "MAT_ISOTROPIC_ELASTIC_FAILURE": metals.failing,
    "MAT_POWER_LAW_PLASTICITY": metals.power_law,
    "MAT_SIMPLIFIED_JOHNSON_COOK": metals.johnson_cook,
    "MAT_SPOTWELD": metals.spot_weld,
    "MAT_CSCM": concretes.cscm,
    "MAT_CDPM": concretes.cdpm,
    **dict.fromkeys(
        ("MAT_WINFRITH_CONCRETE", "MAT_JOHNSON_HOLMQUIST_CONCRETE", "MAT_RHT"), concretes.by_strength
    ),
    "MAT_MOONEY-RIVLIN_RUBBER": solids.rubber,
    "MAT_HYPERELASTIC_RUBBER": solids.hyperelastic,
    "MAT_BLATZ-KO_RUBBER": solids.blatz_ko,
    "MAT_CRUSHABLE_FOAM": solids.crushable_foam,
    "MAT_SOIL_AND_FOAM": solids.soil,
    "MAT_CSCM_CONCRETE": concretes.cscm_concrete,
}
_WITH_EOS: dict[str, Any] = {
    "MAT_CONCRETE_DAMAGE_REL3": concretes.kc,
    "MAT_JOHNSON_COOK": solids.johnson_cook,
    "MAT_ELASTIC_PLASTIC_HYDRO": solids.plastic_hydro,
    "MAT_NULL": solids.null,
}
_STRESSES = ("mxpres", "mnpres", "sigp1", "sigvm")
# A limit is off where it has the value of EXCL. These are off at zero too.
_OFF_AT_ZERO = ("mxpres", "mneps", "effeps", "voleps", "mxeps", "epssh", "failtm", "sigth", "impulse")
_NEGATIVE_EFFEPS = "a limit on the plastic strain is supported only for a metal, and with NCS = 1."


class Materials:
    def __init__(self, draft: Draft) -> None:
        self._draft, self._deck = draft, draft.deck
        self._made: dict[Any, Material] = {}
        self._erosions: dict[Any, Record] = {}
        for record in self._deck.all("MAT_ADD_EROSION"):
            if record.mid in self._erosions:
                raise record.error(
                    "mid", f"this material has erosion at {self._erosions[record.mid].place()} too."
                )
            self._erosions[record.mid] = record
            with self._deck.attempt(record):
                self._deck.find("material", record, "mid")

        self._interiors: dict[int, tuple[float, Record]] = {}
        self._deck.each(self._add_interior, "CONTACT_INTERIOR")

    def _add_interior(self, record: Record) -> None:
        for key in filter(None, record.table("psid", 8).ravel().tolist()):
            share = self._deck.find("part set", record, "", key).da2 or 0.1
            if not 0 < share < 1:
                raise record.error("", f"the second attribute of set {key} must lie between 0 and 1.")
            self._interiors |= dict.fromkeys(
                self._draft.sets.members("part", record, "", key).tolist(), (share, record)
            )

    def _locking(self, part: Record, material: Material) -> Material:
        if part.pid not in self._interiors:
            return material
        share, record = self._interiors[part.pid]
        if isinstance(material, Squeezable):
            self._deck.substitute(record, "Interior contact is a spring along each principal strain here.")
            return material.model_copy(update={"least_thickness": share})
        self._deck.warn(record, "", "only rubber, foam and soil lock up. Other elements may turn inside out.")
        return material

    def of(self, part: Record) -> Material:
        key = (part.mid, part.eosid)
        if key not in self._made:
            record = self._deck.find("material", part, "mid")
            with self._deck.placing(record):
                material = self._plain(part, record)
                if self._deck.concrete and isinstance(material, Concrete):
                    material = concretes.recommended(self._draft, record, material)
                self._made[key] = self._eroding(material, self._erosions.get(part.mid))
        return self._locking(part, self._made[key])

    def tell_of_points(self, part: Record, section: Any) -> None:
        if part.mid in self._erosions and (
            not isinstance(section, Solid | Truss) or getattr(section, "integration", "") == "full"
        ):
            self._deck.substitute(
                self._erosions[part.mid],
                "Whatever NUMFIP is, a shell or a beam goes when all its points have failed, and a fully "
                "integrated solid when half have.",
            )

    def least_step(self, part: Record, kind: str) -> float:
        """Below which its elements are removed; 0 for none."""
        record, erosion = self._deck.find("material", part, "mid"), self._erosions.get(part.mid)
        own = record.values.get("tdel", record.values.get("dtf", 0.0)) if kind == "shell" else 0.0
        return float(max(own, erosion.dtmin if erosion else 0.0))

    def _plain(self, part: Record, record: Record) -> Material:
        name = record.keyword.name
        if name in _WITH_EOS:
            eos = self._deck.find("equation of state", part, "eosid") if part.eosid else None
            if eos and name == "MAT_CONCRETE_DAMAGE_REL3" and "COMPACTION" not in eos.keyword.name:
                raise eos.unsupported("", "K&C concrete takes *EOS_TABULATED_COMPACTION only.")
            material: Material = _WITH_EOS[name](self._draft, record, eos)
            return material
        if name not in _BUILDERS:
            raise part.error("mid", f"{record.label} is for discrete elements, and this part has others.")
        if part.eosid:
            self._deck.warn(part, "eosid", f"{record.label} takes no equation of state, so it is not used.")
        return _BUILDERS[name](self._draft, record)

    def _eroding(self, material: Material, record: Record | None) -> Material:
        if record is None or isinstance(material, Rigid):
            return material
        deck = self._deck
        active = [
            field
            for field in (*CRITERIA.values(), "sigth", "impulse", "failtm")
            if getattr(record, field) != record.excl and (getattr(record, field) or field not in _OFF_AT_ZERO)
        ]
        if abs(record.as_kind("failtm", "time")) > self._draft.end_time and "failtm" in active:
            active.remove("failtm")
        if "effeps" in active and record.effeps < 0 and record.ncs == 1 and isinstance(material, Plastic):
            active.remove("effeps")
            strain = min(-record.effeps, material.failure_strain or math.inf)
            material = material.model_copy(update={"failure_strain": strain})
        limits = {}
        for field in active:
            if field not in CRITERIA.values():
                deck.lack(record, field, "this criterion is not supported.")
            elif field in ("effeps", "sigvm", "mxeps", "epssh") and getattr(record, field) < 0:
                deck.lack(
                    record, field, _NEGATIVE_EFFEPS if field == "effeps" else "a curve is not supported."
                )
            elif field == "mneps" and record.mneps > 0:
                raise record.error(field, "every element would pass it at once. Compression is negative.")
            else:
                limits[field] = record.as_kind(field, "stress" if field in _STRESSES else "real")
        if zeros := [field.upper() for field, limit in limits.items() if not limit]:
            deck.warn(
                record, "excl", f"so zero or a blank is a limit for {', '.join(zeros)}, and soon passed."
            )
        if record.positive("ncs") > len(limits):
            if limits:
                deck.warn(record, "ncs", f"only {len(limits)} limits act, so they remove no element.")
            return material
        if list(limits) == ["mxeps"] and not material.erosion:
            return material.model_copy(
                update={"erosion": Erosion(strain=record.mxeps, origin=record.place())}
            )
        with deck.placing(record):
            values = {key: limits.get(field) for key, field in CRITERIA.items()}
            criteria = Criteria(**values, needed=math.ceil(record.ncs), origin=record.place())
        erosion = material.erosion or Erosion(criteria=criteria)
        return material.model_copy(update={"erosion": erosion.model_copy(update={"criteria": criteria})})
