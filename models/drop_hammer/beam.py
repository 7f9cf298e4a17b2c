"""A rectangular reinforced concrete beam: its drawing, and hand estimates of its strength and stiffness.

The beam lies along x, centred on the origin, with its soffit at z = 0.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from ...formats import kit
from ...materials.concrete import Concrete
from ...solver import Solid
from ..materials import BarSteel


class Bar(NamedTuple):
    """A row of bars, or the legs of a stirrup. A diameter of zero means that there is none."""

    diameter: float
    steel: BarSteel
    count: int = 2  # type: ignore[assignment]

    @property
    def area(self) -> float:
        return math.pi * self.diameter**2 * self.count / 4

    @property
    def force(self) -> float:
        return self.area * self.steel.yield_stress


@dataclass(frozen=True, kw_only=True)
class ConcreteBeam:
    """A row of bars at the top and one at the bottom, with closed stirrups through their centres.

    `offset` is the x of the blow.
    """

    length: float
    span: float
    width: float
    depth: float
    bar_offset: float
    top: Bar
    bottom: Bar
    stirrup: Bar
    stirrup_spacing: float
    concrete: Concrete
    offset: float = 0.0
    is_clamped: bool = False

    def member(self, size: float, refine: kit.Refinement | None, section: Solid, shared: bool) -> kit.Box:
        """With `shared` bars its planes go through both rows, even if one has no bars."""
        x, y, z = [0.0], [0.0], [0.0]
        if shared:
            last, reach = self._stirrups_each_way(size), self.width / 2 - self.bar_offset
            x = [index * self.stirrup_spacing for index in range(-last, last + 1)]
            y, z = [-reach, 0.0, reach], [self.bar_offset, self.depth - self.bar_offset]
        # A stirrup close to the blow stands for it, since a plane at each would leave a sliver.
        nearest = min(x, key=lambda own: abs(own - self.offset))
        is_close = abs(nearest - self.offset) < 0.6 * size / (refine.factor if refine else 1.0)
        blow = nearest if is_close else self.offset
        return kit.Box(
            material="concrete",
            size=(self.length, self.width, self.depth),
            planes=kit.Planes(x=(*x, blow), y=tuple(y), z=tuple(z)),
            refine=refine and refine.model_copy(update={"at": (blow, 0.0, self.depth)}),
            section=section,
            origin=section.origin,
        )

    def _stirrups_each_way(self, size: float) -> int:
        """Beside that at mid-span. One that would cut a sliver off the end is left out."""
        reach = self.length / 2 - max(0.6 * size, self.stirrup.diameter)
        return int(max(reach, 0) / self.stirrup_spacing) if self.stirrup.diameter else 0

    def steels(self) -> dict[str, BarSteel]:
        return {"top_bars": self.top.steel, "bottom_bars": self.bottom.steel, "stirrups": self.stirrup.steel}

    def cage(self, size: float, shared: bool, origin: str) -> dict[str, Any]:
        """The bars that there are. Each has the material of its own name."""
        last = self._stirrups_each_way(size)
        between = (-last * self.stirrup_spacing, last * self.stirrup_spacing) if last else None
        kinds: dict[str, tuple[Any, Bar, dict[str, Any]]] = {
            "top_bars": (kit.Layer, self.top, {"face": "top", "count": self.top.count}),
            "bottom_bars": (kit.Layer, self.bottom, {"face": "bottom", "count": self.bottom.count}),
            "stirrups": (kit.Stirrups, self.stirrup, {"count": 2 * last + 1, "between": between}),
        }
        common = {"within": "concrete", "along": "x", "shared": shared, "origin": origin}
        return {
            name: kind(
                material=name,
                diameter=bar.diameter,
                cover=self.bar_offset - bar.diameter / 2,
                **own,
                **common,
            )
            for name, (kind, bar, own) in kinds.items()
            if bar.diameter
        }

    @property
    def span_mass(self) -> float:
        return self.concrete.density * self.width * self.depth * self.span

    def static_capacity(self) -> float:
        """The load under the blow: the lesser of bending and shear, by the simple rules of ACI 318."""
        lever = self.depth - self.bar_offset
        moment = 0.0
        for bar in (self.bottom, self.top)[: 1 + self.is_clamped]:
            pull = min(bar.force, 0.4 * self.concrete.fc * self.width * lever)
            moment += pull * (lever - pull / (1.7 * self.concrete.fc * self.width))
        shear = 0.17 * math.sqrt(self.concrete.fc * 1e6) * self.width * lever
        shear += self.stirrup.force * lever / self.stirrup_spacing
        aside = abs(2 * self.offset / self.span)
        return min(4 * moment / self.span / (1 - aside**2), 2 * shear / (1 + aside))

    def frequency(self) -> float:
        """Of the first mode of the uncracked span, in Hz."""
        speed = math.sqrt(self.concrete.moduli().young / self.concrete.density)
        return math.pi / 2 * speed * self.depth / math.sqrt(12) / self.span**2

    def cracked_stiffness(self) -> float:
        """Load over deflection at mid-span, with the concrete below the neutral axis left out."""
        young, lever = self.concrete.moduli().young, self.depth - self.bar_offset
        steel = self.bottom.area * self.bottom.steel.youngs_modulus / young
        ratio = steel / (self.width * lever)
        neutral = lever * (math.sqrt(ratio * (2 + ratio)) - ratio)
        second_moment = self.width * neutral**3 / 3 + steel * (lever - neutral) ** 2
        return 48 * young * second_moment / self.span**3
