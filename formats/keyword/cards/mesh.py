"""The cards of the mesh, its parts and sections, and the sets and definitions that refer to it."""

from typing import Any

from .schema import TITLE, Card, keyword

# Belytschko and Tsay's (1983) spring, QM·E·t·A·(B·B)/8, is this many times QM of a membrane's true stiffness.
SHELL_STIFFNESS_OF_QM = 3.0

_PLACEMENT = Card("xl yl zl xlip ylip zlip cid2:def", when=lambda r: r.ircs)
INERTIA = (
    Card("xc:len yc:len zc:len tm:mass ircs:int nodeid:node", when="INERTIA"),
    Card("ixx:inertia ixy:inertia ixz:inertia iyy:inertia iyz:inertia izz:inertia", when="INERTIA"),
    Card("vtx:speed vty:speed vtz:speed vrx:rate vry:rate vrz:rate", when="INERTIA"),
    _PLACEMENT,
)
# A solid is one line, or its ids and then its nodes. `mesh.py` tells them apart, and adds the offsets.
_SOLID = Card("v{1-10}:int/8", listed=True)
_SET = "sid:set ~da1 da2 ~da{3-4} ~solver:text ~its:int -"


def _has(*options: str) -> Any:
    return lambda record: record.options.intersection(options)


def _is_plain(record: Any) -> bool:
    return not record.options & {"GENERATE", "GENERAL", "COLUMN"}


def _set(name: str, about: str, options: str = "") -> Any:
    """Members are plain numbers here, since what they stand for hangs on the options."""
    return keyword(
        name,
        about,
        TITLE,
        _SET,
        Card("m{1-8}:int", when=_is_plain, listed=True),
        Card("m1:int ~a{1-4}", when="COLUMN", listed=True),
        Card("m{1-8}:int", when="GENERATE", listed=True),
        Card("option:text e{1-7}", when="GENERAL", listed=True),
        options=f"LIST INCREMENT ADD INTERSECT COLLECT {options}",
    )


MESH = [
    keyword(
        "NODE",
        "Nodes, with their supports",
        Card("nid:node/8 x:len/16 y:len/16 z:len/16 tc/8 rc/8", listed=True),
    ),
    keyword(
        "ELEMENT_SOLID",
        "Bricks, wedges and tetrahedra, on one line or two. A ten-node tetrahedron takes two",
        _SOLID,
    ),
    keyword(
        "ELEMENT_SHELL",
        "Quadrilaterals and triangles. Each takes the mean of its nodal thicknesses",
        Card("eid:elem/8 pid:part/8 n{1-4}:node/8 !n{5-8}:node/8", listed=True),
        Card("thic{1-4}:len/16 ~beta/16", when=_has("THICKNESS", "BETA", "MCID"), listed=True),
        Card("offset:len/16", when="OFFSET", listed=True),
        options="THICKNESS BETA MCID",
    ),
    keyword(
        "ELEMENT_BEAM",
        "Beams and trusses. An offset or a size must be the same throughout a part",
        Card(
            "eid:elem/8 pid:part/8 n{1-3}:node/8 !rt1:int/8 !rr1:int/8 !rt2:int/8 !rr2:int/8 ~local:int/8",
            listed=True,
        ),
        Card("parm{1-5}/16", when="THICKNESS", listed=True),
        Card("wx1:len wy1:len wz1:len wx2:len wy2:len wz2:len", when="OFFSET", listed=True),
        Card("vx vy vz", when="ORIENTATION", listed=True),
    ),
    keyword(
        "ELEMENT_DISCRETE",
        "Springs and dampers",
        Card(
            "eid:elem/8 pid:part/8 n1:node/8 n2:node/8 vid:def/8 s/16=1 ~pf:int/8 offset:len/16", listed=True
        ),
    ),
    keyword(
        "ELEMENT_MASS",
        "Masses on nodes",
        Card("~eid:elem/8 nid:node/8 mass:mass/16 ~pid:part/8", listed=True),
    ),
    keyword(
        "ELEMENT_MASS_NODE_SET",
        "A mass shared equally by a set",
        "~eid:elem/8 nsid:set/8 mass:mass/16 ~pid:part/8",
    ),
    keyword(
        "ELEMENT_MASS_PART",
        "A mass spread over parts in proportion to their own",
        "on:int/8 addmass:mass/16 finmass:mass/16 lcid:curve/16 mwd:int/16",
        options="SET",
    ),
    keyword(
        "ELEMENT_SEATBELT_ACCELEROMETER",
        "Its mass alone",
        "~sbacid:other nid{1-3}:node ~igrav:int ~intopt:int mass:mass",
    ),
    keyword("NODE_TRANSFORM", "Moves a set of nodes", "trsid:def nsid:set ~immed:int"),
    keyword(
        "PART_MOVE",
        "Shifts the nodes of a part, or of a set of parts",
        "on:int/8 xmov:len/16 ymov:len/16 zmov:len/16 cid:def/8 ifset:int/8",
    ),
]

_PART_CONTACT = Card("fs fd dc:slowness vc:stress optt:len sft=1 ?ssf=1 ?cparm8", when="CONTACT")
PARTS = [
    keyword(
        "PART_COMPOSITE",
        "A shell of plies. Each further run of one material is a further part on the same nodes",
        "title:text/80",
        "pid:part elform:int shrf=1 nloc marea:per_area hgid:other ~adpopt:int ~thshel:int",
        _PART_CONTACT,
        Card(
            "mid1:mat thick1:len ~b1 ~tmid1 mid2:mat thick2:len ~b2 ~tmid2",
            when=lambda r: "LONG" not in r.options,
            listed=True,
        ),
        Card("mid1:mat thick1:len ~b1 ~tmid1 ~plyid ~shrfac", when="LONG", listed=True),
    ),
    keyword(
        "PART",
        "A part",
        "title:text/80",
        "pid:part secid:other mid:mat eosid:mat hgid:other ~grav:int ~adpopt:int ~tmid:text",
        *INERTIA,
        _PART_CONTACT,
        Card("?prbf:int", when="PRINT"),
        options="TITLE",
    ),
    keyword(
        "SECTION_SOLID",
        "One point for forms 0, 1 and 15; full integration for 2, 3, -1, -2, 18 and 62; ten nodes for 16 and "
        "17. A part of four-node tetrahedra is form 13 unless it asks for 10",
        TITLE,
        "secid:other elform:int=1 ~aet:int - - - ~cohoff ~gaskeit",
    ),
    keyword(
        "SECTION_SHELL",
        "One point for forms 1 to 4, 8, 10, 11 and 25; full integration for 6, 7, 16, -16, 17 and 26",
        TITLE,
        "secid:other elform:int shrf=1 nip:int=2 ~propt irid:other ~icomp:int ~setyp:int",
        "t{1-4}:len nloc marea:per_area ~idof ~edgset:int",
        Card("~b{1-8}", times=lambda r: (r.nip + 7) // 8 if r.icomp == 1 else 0),
    ),
    keyword(
        "SECTION_BEAM",
        "Integrated (forms 1, 4, 5, 9 and 11), resultant (2 and 13) and discrete beams (6), and trusses (3)",
        TITLE,
        "secid:other elform:int=1 shrf=1 qr:int=2 cst:int scoor nsm:per_len ~naupd:int",
        Card(
            "ts1:len ts2:len tt1:len tt2:len nsloc ntloc !itoff",
            when=lambda r: r.elform not in (2, 3, 6, 12, 13),
        ),
        Card("a:area iss:len4 itt:len4 j:len4 sa:area ist:len4", when=lambda r: r.elform in (2, 12, 13)),
        Card("a:area ~rampt !stress", when=lambda r: r.elform == 3),
        Card(
            "vol:volume ~iner cid:def ca:area !offset:len !rrcon !srcon !trcon", when=lambda r: r.elform == 6
        ),
        Card("~d{1-8}", when=lambda r: r.elform == 12),
    ),
    keyword(
        "SECTION_DISCRETE",
        "Springs and dampers. Those in torsion must be elastic",
        TITLE,
        "secid:other dro:int !kd !v0:speed cl:len !fd:len",
        "!cdl:len !tdl:len",
    ),
    keyword(
        "INTEGRATION_BEAM",
        "Listed points, or standard shapes 1 to 5, 8, 9 and 11",
        "irid:other nip:int ra icst:int ~k:int",
        Card("d{1-4}:len sref tref !d5:len !d6:len", when=lambda r: r.icst),
        Card("s t wf !pid:part", times=lambda r: r.nip),
    ),
    keyword(
        "INTEGRATION_SHELL",
        "Gives the number of points; Gauss's rule stands in for their places",
        "irid:other nip:int ~esop:int ~failopt:int",
        Card("~s ~wf !pid:part", times=lambda r: 0 if r.esop else r.nip),
    ),
    keyword(
        "HOURGLASS",
        "Types 1 to 3 are viscous, 4 and 5 stiffness, and 6 to 10 assumed-strain. A blank QM is QH. "
        "A shell's stiffness form has 3 QM of the membrane's true stiffness",
        TITLE,
        "hgid:other ihq:int=1 qm ~ibq:int q1=1.5 q2=0.06 qb qw",
    ),
]

SETS = [
    _set(
        "SET_NODE",
        "Nodes. GENERAL takes ALL, NODE, PART, BOX and SET_ options, and their D forms",
        "ADVANCED",
    ),
    _set("SET_PART", "Parts. GENERAL takes ALL, PART and SET, and their D forms"),
    *(
        _set(f"SET_{kind}", "Elements. GENERAL takes ALL, ELEM, PART, BOX and SET, and their D forms")
        for kind in ("SOLID", "SHELL", "BEAM", "DISCRETE")
    ),
    keyword(
        "SET_SEGMENT",
        "Faces of solids and shells. GENERAL takes ALL, PART, BOX, SEG, SHELL and SET, and their D forms",
        TITLE,
        _SET,
        Card(
            "m{1-4}:int ~a{1-4}", when=lambda r: not r.options & {"GENERAL", "ADD", "INTERSECT"}, listed=True
        ),
        Card("m{1-8}:int", when=_has("ADD", "INTERSECT"), listed=True),
        Card("option:text e{1-7}", when="GENERAL", listed=True),
        options="ADD INTERSECT COLLECT",
    ),
]

DEFINITIONS = [
    keyword(
        "DEFINE_CURVE",
        "A curve. As a load it is zero beyond its ends; in a material it is extended",
        TITLE,
        "lcid:curve sidr:int sfa=1 sfo=1 offa offo ~dattyp:int ~lcint:int",
        Card("a/20 o/20", listed=True),
    ),
    keyword(
        "DEFINE_CURVE_SMOOTH",
        "A speed that rises and falls as a sine, and is steady between",
        TITLE,
        "lcid:curve sidr:int dist tstart tend trise vmax",
    ),
    keyword(
        "DEFINE_CURVE_FUNCTION",
        "An expression in TIME and parameters",
        TITLE,
        "lcid:curve sidr:int ~sfa ~sfo ~offa ~offo ~dattyp",
        Card("expression:text/80", listed=True),
    ),
    keyword(
        "DEFINE_TABLE",
        "A curve for each value: those that follow it, or those that it names",
        TITLE,
        "tbid:curve sfa=1 offa",
        Card("value/20 lcid:curve/20", listed=True),
        options="2D",
    ),
    keyword(
        "DEFINE_FUNCTION",
        "A function in C, for the bond of embedded bars only",
        "fid:curve title:text/70",
        Card("title:text/80", listed=True),
    ),
    keyword(
        "DEFINE_BOX",
        "A box, which picks nodes where they start",
        TITLE,
        "boxid:def xmn:len xmx:len ymn:len ymx:len zmn:len zmx:len",
        Card("xx yx zx xv yv zv", when="LOCAL"),
        Card("cx:len cy:len cz:len", when="LOCAL"),
    ),
    keyword("DEFINE_VECTOR", "A direction", TITLE, "vid:def xt yt zt xh yh zh cid:def"),
    keyword(
        "DEFINE_SD_ORIENTATION",
        "The direction of a spring: fixed, or by two nodes of a rigid body at its end",
        TITLE,
        "vid:def iop:int xt yt zt nid1:node nid2:node",
    ),
    keyword(
        "DEFINE_COORDINATE_SYSTEM",
        "Fixed axes, by three points",
        TITLE,
        "cid:def xo:len yo:len zo:len xl:len yl:len zl:len cidl:def",
        "xp:len yp:len zp:len",
    ),
    keyword(
        "DEFINE_COORDINATE_VECTOR", "Fixed axes, by two vectors", TITLE, "cid:def xx yx zx xv yv zv nid:node"
    ),
    keyword(
        "DEFINE_COORDINATE_NODES",
        "Fixed axes, by three nodes",
        TITLE,
        "cid:def n{1-3}:node flag:int dir:text=X",
    ),
    keyword(
        "DEFINE_TRANSFORMATION",
        "TRANSL, ROTATE, SCALE, MIRROR, POINT and POS6P",
        TITLE,
        "tranid:def",
        Card("option:text a{1-7}", listed=True),
    ),
    keyword(
        "INCLUDE_TRANSFORM",
        "A file with offsets to its ids, other units and another place",
        "idnoff:int ideoff:int idpoff:int idmoff:int idsoff:int idfoff:int iddoff:int",
        "idroff:int - prefix:text suffix:text",
        "fctmas=1 fcttim=1 fctlen=1 ~fcttem:text ~incout1:int ~fctchg",
        "tranid:def",
        alone=True,
    ),
    keyword(
        "PARAMETER_DUPLICATION", "Whether a second definition of a name holds", "dflag:int=1", alone=True
    ),
]
