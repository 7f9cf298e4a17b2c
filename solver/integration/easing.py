"""A penalty that is stiffer than the step bears for nothing keeps that stiffness only while it matters.

Every blow begins at full stiffness. Once the give of a softer penalty would be negligible, it is eased to
that. It stiffens again as soon as this ends.
"""

from dataclasses import dataclass, fields

from ...contact.interface import Interface
from ...contact.penalty import MARGIN
from ...numerics.state import State

# The most energy that easing may add to a penalty. Its share of what the blow has put in so far lowers the
# force by half as much. All of it goes into the rebound, which may be a small part of what was supplied.
_OF_BLOW, _OF_SUPPLIED = 0.01, 0.003
# The most that it may sink in, of an element's size.
_SUNK = 0.04
# It must have been within half of these for this many steps. A step that flickered would pump energy.
_PATIENCE = 200
# Under the default it is softer than what it touches, and to follow the troughs of a force that rings would
# feed that ringing. So it waits for the later half of the blow, or for this many steps.
_MOST_PATIENCE = 4000
# Its stiffness then falls by this factor in a step, which its depth can follow without a jolt.
_FADE = 0.98
# The first boost costs no step. The others give a smoothed mesh more of its gain, and the last all of it.
_BOOSTS = (1.0, 0.55, 0.42, 0.26)
# Squared frequencies within this factor count as the same.
_ALIKE = 1.1


@dataclass
class _Blow:
    """`before` is the model's strain energy as it began, and `steps` those since.

    `calm` has for each boost the steps since its give mattered.
    """

    calm: list[int]
    has_begun: bool = False
    was_far: bool = False
    before: float = 0.0
    steps: int = 0


def _allowed(interface: Interface, blow: _Blow) -> list[float]:
    """The boosts whose give has been negligible for long enough, from the stiffest down."""
    if blow.calm[0] < _PATIENCE:
        return [interface.full_boost]
    patience = min(max(blow.steps // 2, _PATIENCE), _MOST_PATIENCE)
    return [boost for boost, calm in zip(_BOOSTS, blow.calm, strict=True) if boost == 1 or calm >= patience]


class Easing:
    """`supplied` is the most energy that the model has been given. `blows` counts those that have begun.

    A fold's first touch on itself is none.
    """

    def __init__(self, interfaces: dict[str, Interface], may_be_smoothed: bool) -> None:
        self.supplied, self.blows = 0.0, 0
        self._watched = {
            name: (own, _Blow([0] * len(_BOOSTS), was_far=not own.is_single))
            for name, own in interfaces.items()
            if own.full_boost > 1.0 or may_be_smoothed
        }

    @property
    def allows_smoothing(self) -> bool:
        """Whether every blow is past the time in which its penalty's give matters, as in a first pulse."""
        return all(blow.calm[1] >= _PATIENCE for _, blow in self._watched.values())

    def follow(self, strain_energy: float, frequency: float, may_change: bool) -> None:
        """Once a step, when the contacts have their forces and before the next step is chosen.

        `frequency` is the smoothed mesh's, or infinite. No penalty is made softer than the step can use.
        """
        for interface, blow in self._watched.values():
            is_far, full = interface.is_far, interface.full_boost
            blow.has_begun = not is_far and (blow.has_begun or interface.was_crowded)
            self.blows += blow.has_begun and blow.was_far
            blow.was_far = is_far or (blow.was_far and not blow.has_begun)
            blow.steps = (blow.steps + 1) * blow.has_begun
            if blow.has_begun:
                held, sunk = interface.eased_give()
                most = max(min(_OF_BLOW * (strain_energy - blow.before), _OF_SUPPLIED * self.supplied), 0.0)
                for level, boost in enumerate(_BOOSTS):
                    share = 1.0 if blow.calm[level] >= _PATIENCE else 0.5
                    matters = held * (1 / boost - 1 / full) > share * most or sunk > share * _SUNK * boost
                    blow.calm[level] = 0 if matters else blow.calm[level] + 1
            else:
                blow.before, blow.calm = strain_energy, [_PATIENCE * (is_far or full == 1.0)] * len(_BOOSTS)
        if not may_change:
            return
        # To be softer than the stiffest of the others must be would gain nothing.
        choices = [(own, blow, _allowed(own, blow)) for own, blow in self._watched.values()]
        stuck = max((boosts[-1] * (own.demand or 0.0) for own, _, boosts in choices), default=0.0)
        enough = max(MARGIN * frequency * frequency, _ALIKE * stuck)
        for own, blow, boosts in choices:
            aim = next((each for each in boosts if each * (own.demand or 0.0) <= enough), boosts[-1])
            if aim != own.boost:
                own.aim_boost(aim, _FADE * blow.has_begun)

    def exchange(self, state: State) -> None:
        self.supplied = state.value("supplied_energy", self.supplied)
        self.blows = state.value("blows", self.blows)
        for name, (_, blow) in self._watched.items():
            for key in (each.name for each in fields(blow)):
                setattr(blow, key, state.within(name).value(key, getattr(blow, key)))
