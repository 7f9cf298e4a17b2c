"""A penalty that is stiffer than the step bears for nothing keeps that stiffness only while it matters.

Every blow begins at full stiffness. Once the give of the softer penalty would be negligible, it is eased to
that. It stiffens again as soon as this ends.
"""

from dataclasses import dataclass, fields

from ...contact.interface import Interface
from ...numerics.state import State

# The most energy that easing may add to a penalty. Its share of what the blow has put in so far lowers the
# force by half as much. All of it goes into the rebound, which may be a small part of what was supplied.
_OF_BLOW, _OF_SUPPLIED = 0.01, 0.003
# The most that it may sink in, of an element's size.
_SUNK = 0.04
# It must have been within half of these for this many steps. A step that flickered would pump energy.
_PATIENCE = 200
# Its stiffness then falls by this factor in a step, which its depth can follow without a jolt.
_FADE = 0.98


@dataclass
class _Blow:
    """`before` is the model's strain energy as it began, and `calm` the steps since the give mattered."""

    has_begun: bool = False
    before: float = 0.0
    calm: int = 0


class Easing:
    """`supplied` is the most energy that the model has been given."""

    def __init__(self, interfaces: dict[str, Interface]) -> None:
        self.supplied = 0.0
        self._watched = {name: (own, _Blow()) for name, own in interfaces.items() if own.full_boost > 1.0}

    def follow(self, strain_energy: float, may_change: bool) -> None:
        """Once a step, when the contacts have their forces and before the next step is chosen."""
        for interface, blow in self._watched.values():
            is_far = interface.is_far
            blow.has_begun = not is_far and (blow.has_begun or interface.was_crowded)
            if blow.has_begun:
                share = 1.0 if blow.calm >= _PATIENCE else 0.5
                held, sunk = interface.eased_give()
                held *= 1.0 - 1.0 / interface.full_boost
                most = max(min(_OF_BLOW * (strain_energy - blow.before), _OF_SUPPLIED * self.supplied), 0.0)
                blow.calm = 0 if held > share * most or sunk > share * _SUNK else blow.calm + 1
            else:
                blow.before, blow.calm = strain_energy, _PATIENCE if is_far else 0
            if not may_change:
                continue
            if blow.calm < _PATIENCE:
                interface.stiffen()
            else:
                interface.soften(0.0 if is_far else _FADE)

    def exchange(self, state: State) -> None:
        self.supplied = state.value("supplied_energy", self.supplied)
        for name, (_, blow) in self._watched.items():
            for key in (each.name for each in fields(blow)):
                setattr(blow, key, state.within(name).value(key, getattr(blow, key)))
