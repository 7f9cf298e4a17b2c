"""All the keywords that are read, and what becomes of the others."""

import functools

from .conditions import CONDITIONS, CONTACTS, JOINTS, LOADS, WALLS
from .controls import CONTROLS, OUTPUT
from .materials import MATERIALS
from .mesh import DEFINITIONS, MESH, PARTS, SETS
from .schema import Keyword

CHAPTERS = {
    "Mesh": MESH,
    "Parts and sections": PARTS,
    "Materials": MATERIALS,
    "Sets": SETS,
    "Definitions": DEFINITIONS,
    "Supports and initial velocities": CONDITIONS,
    "Loads and damping": LOADS,
    "Contact": CONTACTS,
    "Rigid walls": WALLS,
    "Joints": JOINTS,
    "Control": CONTROLS,
    "Output": OUTPUT,
}
KEYWORDS = {
    name: keyword
    for chapter in CHAPTERS.values()
    for keyword in chapter
    for name in (keyword.name, *keyword.aliases)
}

# Keywords that do nothing until their id is used: how they begin, what they define, and the kind of id.
_DEFINING = (
    ("MAT_THERMAL", "thermal material", "mat"),
    ("MAT_", "material", "mat"),
    ("EOS_", "equation of state", "mat"),
    ("SECTION_", "section", "other"),
    ("HOURGLASS", "hourglass control", "other"),
    ("INTEGRATION_BEAM", "beam rule", "other"),
    ("INTEGRATION_SHELL", "shell rule", "other"),
    ("DEFINE_CURVE", "curve", "curve"),
    ("DEFINE_TABLE", "curve", "curve"),
    ("DEFINE_FUNCTION", "curve", "curve"),
    ("DEFINE_BOX", "box", "def"),
    ("DEFINE_VECTOR", "vector", "def"),
    ("DEFINE_SD_ORIENTATION", "spring direction", "def"),
    ("DEFINE_COORDINATE", "coordinate system", "def"),
    ("DEFINE_TRANSFORMATION", "transformation", "def"),
    *((f"SET_{kind.upper()}", f"{kind} set", "set") for kind in ("node", "part", "segment")),
    *((f"SET_{kind.upper()}", f"{kind} set", "set") for kind in ("solid", "shell", "beam", "discrete")),
    ("SET_", "set", "set"),
)
# These begin likewise, but act on what another keyword defines.
_ACTING = ("MAT_ADD", "MAT_NONLOCAL", "DEFINE_CURVE_TRIM", "DEFINE_CURVE_FEEDBACK", "DEFINE_BOX_ADAPTIVE")
# Keywords that are not read, and that ask only for output or tuning.
HARMLESS = (
    "DATABASE_",
    "CONTROL_ACCURACY",
    "CONTROL_ADAPSTEP",
    "CONTROL_ADAPTIVE",
    "CONTROL_ALE",
    "CONTROL_CHECK",
    "CONTROL_CPU",
    "CONTROL_DEBUG",
    "CONTROL_FREQUENCY",
    "CONTROL_IMPLICIT_AUTO",
    "CONTROL_IMPLICIT_DYNAMICS",
    "CONTROL_IMPLICIT_SOL",
    "CONTROL_MPP",
    "CONTROL_NONLOCAL",
    "CONTROL_OUTPUT",
    "CONTROL_PARALLEL",
    "CONTROL_REMESHING",
    "CONTROL_REQUIRE_REVISION",
    "CONTROL_RIGID",
    "CONTROL_SPH",
    "CONTROL_SPOTWELD_BEAM",
    "CONTROL_STRUCTURED",
    "CONTROL_SUBCYCLE",
    "CONTROL_THERMAL",
    "DEFINE_MATERIAL_HISTORIES",
    "ELEMENT_PLOTEL",
    "INTERFACE_COMPONENT",
    "INTERFACE_SPRINGBACK",
    "PART_ANNOTATION",
    "RIGIDWALL_FORCE_TRANSDUCER",
    "TERMINATION_",
)
# Keywords that are not read, and that act only through another that is refused.
IDLE = (
    *(f"BOUNDARY_{name}" for name in ("CONVECTION", "FLUX", "RADIATION", "TEMPERATURE")),
    *(f"CONTROL_{name}" for name in ("AIRBAG", "COUPLING", "CPM", "DISCRETE_ELEMENT", "EFG", "EXPLOSIVE")),
    *(f"CONTROL_IMPLICIT_{name}" for name in ("BUCKLE", "CONSISTENT", "EIGEN", "JOINTS", "STABIL", "TERMIN")),
    "DEFINE_CONTACT_VOLUME",
    "DEFINE_FILTER",
    "DEFINE_FRICTION",
    "DEFINE_HEX_SPOTWELD_ASSEMBLY",
    "DEFINE_PLANE",
    "ELEMENT_SEATBELT_SENSOR",
    "INITIAL_FOAM_REFERENCE_GEOMETRY",
    "INITIAL_TEMPERATURE",
    "SENSOR_DEFINE",
    "SENSOR_SWITCH",
)


def _singulars(name: str) -> tuple[str, ...]:
    return tuple(word.removesuffix("S") for word in name.split("_"))


_BY_SINGULARS = {_singulars(name): keyword for name, keyword in KEYWORDS.items()}


@functools.lru_cache(maxsize=1024)
def look_up(name: str) -> tuple[Keyword, frozenset[str]] | None:
    """The keyword with the longest name that the options can follow.

    LS-DYNA reads only as much of a name as it needs, so old decks have a plural for a singular and back.
    """
    words = _singulars(name)
    for count in range(min(len(words), 10), 0, -1):
        if keyword := _BY_SINGULARS.get(words[:count]):
            options = {option.removesuffix("S"): option for option in keyword.options}
            if options.keys() >= set(words[count:]):
                return keyword, frozenset(options[word] for word in words[count:])
    return None


def defined_by(name: str) -> tuple[str, str] | None:
    """What a keyword defines, and its kind of id."""
    if name.startswith(_ACTING):
        return None
    return next(((noun, kind) for start, noun, kind in _DEFINING if name.startswith(start)), None)
