"""Where a keyword deck has the settings that the solver's warnings name."""

import re

_FIELDS = {
    "stiffness_scale": "SFSA and SFSB of a contact, or RWKSF of *CONTROL_CONTACT for walls",
    "eroding": "a *CONTACT_ERODING card",
    "erosion_step": "DTMIN of *CONTROL_TERMINATION, as a share of the first step, with ERODE = 111 on "
    "*CONTROL_TIMESTEP",
    "hourglass_coefficient": "QM of the part's *HOURGLASS",
    "step_scale": "TSSFAC of *CONTROL_TIMESTEP",
    "target_step": "DT2MS of *CONTROL_TIMESTEP",
    "max_step": "LCTM of *CONTROL_TIMESTEP",
    "end_time": "ENDTIM of *CONTROL_TERMINATION",
}
# Names in quotes are the user's.
_SETTING = re.compile(rf"(?<!\w)'[^']*'|\b({'|'.join(_FIELDS)})\b")


def with_fields(message: str) -> str:
    named = [f"{key} is {_FIELDS[key]}" for key in dict.fromkeys(_SETTING.findall(message)) if key]
    return f"{message} In a keyword deck, {'; '.join(named)}." if named else message
