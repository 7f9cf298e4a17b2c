"""The cards of supports, motion, loads, contact and joints."""

from typing import Any

from .mesh import INERTIA
from .schema import TITLE, Card, Keyword, heading, keyword

_SPEEDS = "vx:speed vy:speed vz:speed vxr:rate vyr:rate vzr:rate"
_BODY_LOAD = "lcid:curve sf=1 lciddr:curve ~xc ~yc ~zc cid:def"
_POINT_LOAD = "on:int dof:int lcid:curve sf=1 cid:def ~m{1-3}:node"

CONDITIONS = [
    keyword(
        "BOUNDARY_SPC",
        "Supports, in any fixed axes",
        heading(),
        "on:int cid:def dofx:int dofy:int dofz:int dofrx:int dofry:int dofrz:int",
        Card("birth:time death:time=1e20", when="BIRTH"),
        options="NODE SET DEATH",
    ),
    keyword(
        "CONSTRAINED_GLOBAL",
        "Supports on the nodes in a plane",
        "tc:int rc:int dir:int x:len y:len z:len tol:len",
    ),
    keyword(
        "BOUNDARY_SLIDING_PLANE",
        "Nodes that keep to a plane or a line",
        "nsid:set vx vy vz copt:int",
    ),
    keyword(
        "BOUNDARY_PRESCRIBED_MOTION",
        "Velocity, acceleration or displacement along or about an axis or a vector, or round an offset axis",
        heading(),
        "on:int dof:int vad:int lcid:curve sf=1 vid:def death:time=1e28 birth:time",
        Card(
            "offset{1-2}:len ~lrb:part ~node{1-2}:node",
            when=lambda r: abs(r.dof) in (9, 10, 11) or r.vad == 4,
        ),
        options="NODE SET RIGID",
    ),
    keyword("BOUNDARY_NON_REFLECTING", "Faces through which waves leave", "ssid:set ad asw"),
    keyword(
        "INITIAL_AXIAL_FORCE_BEAM",
        "Beams held at a force until their curve has passed its peak",
        "bsid:set lcid:curve scale=1 ~kbend:int",
    ),
    keyword(
        "INITIAL_STRESS_SECTION",
        "The same for the stress in the solids on a cross-section. Their shear stays",
        "~issid:other csid:part lcid:curve psid:set vid:def ~izshear:int ?istiff:int",
    ),
    keyword(
        "INITIAL_VELOCITY",
        "The velocity of a set, or of all nodes",
        "nsid:set nsidex:set boxid:def irigid:set icid:def",
        _SPEEDS,
        Card("vxe:speed vye:speed vze:speed vxre:rate vyre:rate vzre:rate", when=lambda r: r.nsidex),
    ),
    keyword(
        "INITIAL_VELOCITY_NODE", "The velocities of nodes", Card(f"nid:node {_SPEEDS} icid:def", listed=True)
    ),
    keyword("INITIAL_VELOCITY_RIGID_BODY", "The velocity of a rigid part", f"pid:part {_SPEEDS} icid:def"),
    keyword(
        "INITIAL_VELOCITY_GENERATION",
        "A translation and a spin about an axis",
        "on:int styp:int omega:rate vx:speed vy:speed vz:speed ivatn:int icid:def",
        "xc:len yc:len zc:len nx ny nz ~phase:int irigid:int",
    ),
]

LOADS = [
    *(
        keyword(f"LOAD_BODY_{axis}", "An acceleration of the base: the load is opposite to it", _BODY_LOAD)
        for axis in "XYZ"
    ),
    keyword("LOAD_BODY_VECTOR", "The same, along a vector", _BODY_LOAD, "v{1-3}"),
    *(
        keyword(
            f"LOAD_BODY_R{axis}",
            "The centrifugal load of a spin",
            "lcid:curve sf=1 lciddr:curve xc:len yc:len zc:len cid:def",
        )
        for axis in "XYZ"
    ),
    keyword(
        "LOAD_BODY_GENERALIZED",
        "Both, on a range of nodes or on a set",
        "n{1-2}:int lcid:curve drlcid:curve xc:len yc:len zc:len",
        "ax ay az omx omy omz cid:def angtyp:text=CENT",
        options="SET NODE PART",
    ),
    keyword("LOAD_BODY_PARTS", "The parts that body loads act on", "psid:set"),
    keyword(
        "LOAD_GRAVITY_PART",
        "A body load on parts",
        "on:int dof:int lc:curve accel:accel lcdr:curve !stga:int !stgr:int",
        options="SET",
    ),
    keyword(
        "LOAD_NODE", "A force or moment of fixed direction on each node", _POINT_LOAD, options="POINT SET"
    ),
    keyword("LOAD_RIGID_BODY", "A force or moment of fixed direction on a rigid part", _POINT_LOAD),
    keyword(
        "LOAD_SEGMENT",
        "A pressure against a face's normal",
        heading(),
        "lcid:curve sf=1 at:time n{1-4}:node !n5:node",
    ),
    keyword("LOAD_SEGMENT_SET", "The same, on a set of faces", heading(), "ssid:set lcid:curve sf=1 at:time"),
    keyword(
        "LOAD_SHELL",
        "The same, on shells",
        heading(),
        "on:int lcid:curve sf=1 at:time",
        options="ELEMENT SET",
    ),
    keyword(
        "DAMPING_GLOBAL",
        "Mass damping of everything",
        "lcid:curve valdmp:rate stx sty stz srx sry srz",
    ),
    keyword(
        "DAMPING_PART_MASS",
        "Mass damping",
        "on:int lcid:curve sf=1 flag:int",
        Card("stx sty stz srx sry srz", when=lambda r: r.flag),
        options="SET",
    ),
    keyword("DAMPING_PART_STIFFNESS", "Stiffness damping", "on:int coef", options="SET"),
]


def _contact(names: str, about: str, *own: str, options: str = "") -> Keyword:
    return keyword(
        " ".join(f"CONTACT_{name}" for name in names.split()),
        about,
        heading(),
        Card("~mpp{1-8}:text", when="MPP"),
        Card("~mpp{9-16}:text", when=lambda r: "MPP" in r.options and r.cursor.is_before("&")),
        "surfa:int surfb:int surfatyp:int surfbtyp:int saboxid:def sbboxid:def ~sapr:int ~sbpr:int",
        "fs fd dc:slowness vc:stress vdc ?penchk:int bt:time dt:time=1e20",
        "sfsa=1 sfsb=1 sast:len sbst:len sfsat=1 sfsbt=1 fsf=1 ~vsf=1",
        *own,
        "?soft:int ?sofscl=0.1 !lcidab:curve ?maxpar=1.025 ?sbopt=2 ?depth=2 ~bsort ?frcfrq=1",
        "?penmax thkopt shlthk ?snlog ?isym ?i2d3d !sldthk:len ?sldstf",
        "?igap=1 ~ignore ?dprfac ?dtstif ?edgek - ?flangl ?cid_rcf",
        "?q2tri ?dtpchk ?sfnbr ?fnlscl ?dnlscl ?tcso ?tiedid ?shledg",
        "?sharec ?cparm8 ?ipback ?srnde ?fricsf=1 ?icor ?ftorq !region",
        "?pstiff ?ignroff - ?fstol=2 ?twodbinr ?ssftyp ?swtpr ?tetfac",
        "- !shloff",
        options=options,
        alone=True,
    )


_ERODING = "?isym:int ~erosop:int ~iadj:int"
CONTACTS = [
    _contact(
        "AUTOMATIC_SURFACE_TO_SURFACE SURFACE_TO_SURFACE AUTOMATIC_ONE_WAY_SURFACE_TO_SURFACE "
        "ONE_WAY_SURFACE_TO_SURFACE AUTOMATIC_BEAMS_TO_SURFACE",
        "Two surfaces, always in both directions",
        options="MORTAR SMOOTH",
    ),
    _contact("AUTOMATIC_NODES_TO_SURFACE NODES_TO_SURFACE", "Nodes against a surface", options="SMOOTH"),
    _contact("CONSTRAINT_SURFACE_TO_SURFACE", "Two surfaces, by a penalty", "~kpf"),
    _contact("CONSTRAINT_NODES_TO_SURFACE", "Nodes against a surface, by a penalty", "~kpf"),
    _contact(
        "AUTOMATIC_SINGLE_SURFACE SINGLE_SURFACE AUTOMATIC_GENERAL AUTOMATIC_GENERAL_INTERIOR SINGLE_EDGE",
        "A surface against itself",
        options="MORTAR SMOOTH",
    ),
    _contact("ERODING_SURFACE_TO_SURFACE", "Two surfaces, with the faces that erosion lays bare", _ERODING),
    _contact("ERODING_NODES_TO_SURFACE", "Nodes against such a surface", _ERODING),
    _contact("ERODING_SINGLE_SURFACE", "Such a surface against itself", _ERODING),
    _contact(
        "TIED_SURFACE_TO_SURFACE TIED_NODES_TO_SURFACE TIED_SHELL_EDGE_TO_SURFACE "
        "TIED_SHELL_EDGE_TO_SOLID SPOTWELD SPOTWELD_WITH_TORSION",
        "Nodes tied to the faces near them",
        options="OFFSET CONSTRAINED BEAM",
    ),
    _contact(
        "AUTOMATIC_SURFACE_TO_SURFACE_TIEBREAK AUTOMATIC_ONE_WAY_SURFACE_TO_SURFACE_TIEBREAK",
        "A contact whose touching nodes are tied until a stress breaks them free: at once with "
        "options 2 and 3, or softening with 6 to 11",
        "option:int nfls:stress sfls:stress param eraten:stiff erates:stiff ~ct2cn ~cn",
    ),
    _contact("TIED_SURFACE_TO_SURFACE_FAILURE", "The same, at once", "nfls:stress sfls:stress"),
    _contact(
        "TIEBREAK_SURFACE_TO_SURFACE",
        "The same",
        "nfls:stress sfls:stress !tblcid:curve ~thkoff:int",
        options="ONLY",
    ),
    _contact(
        "TIEBREAK_NODES_TO_SURFACE TIEBREAK_NODES_ONLY",
        "The same, by a force",
        "nflf:force sflf:force nen=2 mes=2",
    ),
    _contact("FORCE_TRANSDUCER", "The force of all contacts on a surface, or between two", options="PENALTY"),
]

_PLANE = "xt:len yt:len zt:len xh:len yh:len zh:len fric"
_EDGE = "xhev:len yhev:len zhev:len lenl:len lenm:len"


def _geometric(name: str, about: str, *shape: Any) -> Keyword:
    return keyword(
        f"RIGIDWALL_GEOMETRIC_{name}",
        about,
        heading("part"),
        "nsid:set nsidex:set boxid:def birth:time death:time=1e20",
        _PLANE,
        *shape,
        Card("lcid:curve opt:int vx vy vz", when="MOTION"),
        Card("~pid:part ~ro ~e ~pr", when="DISPLAY"),
    )


WALLS = [
    keyword(
        "RIGIDWALL_PLANAR",
        "A plane, which may be finite or have a mass",
        heading("part"),
        "nsid:set nsidex:set boxid:def offset:len birth:time death:time=1e20 rwksf=1",
        f"{_PLANE} ~wvel",
        Card(_EDGE, when="FINITE"),
        Card("mass:mass v0:speed", when="MOVING"),
        Card("?soft:int ?ssid:set ?n{1-4}:node", when="FORCES"),
        options="DISPLAY",
    ),
    _geometric("FLAT", "A rectangle", _EDGE),
    _geometric("PRISM", "A box", f"{_EDGE} lenp:len"),
    _geometric(
        "CYLINDER",
        "A cylinder",
        "radcyl:len lencyl:len ?nsegs:int",
        Card("~vl ~height", times=lambda r: r.nsegs),
    ),
    _geometric("SPHERE", "A sphere", "radsph:len"),
]

_WELD_ID = Card("~wid:other", when="ID")
_STIFFNESS = "jsid:other pida:part pidb:part cida:def cidb:def ~jid:other ~rps"
JOINT_KINDS = (
    "SPHERICAL",
    "REVOLUTE",
    "CYLINDRICAL",
    "PLANAR",
    "UNIVERSAL",
    "TRANSLATIONAL",
    "SCREW",
    "LOCKING",
)
JOINTS = [
    keyword(
        "CONSTRAINED_SPOTWELD",
        "A weld of two nodes that can fail",
        _WELD_ID,
        "n1:node n2:node sn:force ss:force n=2 m=2 tf:time=1e20 ep=1e20",
        Card("?nf:int tw:time", when="FILTERED"),
        options="FORCE",
    ),
    keyword(
        "CONSTRAINED_GENERALIZED_WELD_SPOT",
        "A weld of a stack of nodes that can fail",
        _WELD_ID,
        "nsid:set ~cid:def ?filter:int window:time ~npr:int ~nprt:int",
        "tf:time=1e20 ep=1e20 sn:force ss:force n=2 m=2",
    ),
    keyword(
        "CONSTRAINED_NODAL_RIGID_BODY",
        "Nodes that move as one body",
        TITLE,
        "pid:part ~cid:def nsid:set pnode:node ~iprt:int !drflag:int !rrflag:int",
        Card("cmo con1:int con2:int", when="SPC"),
        *INERTIA,
    ),
    keyword(
        "CONSTRAINED_EXTRA_NODES",
        "Nodes added to a rigid part",
        "pid:part on:int iflag:int",
        options="NODE SET",
    ),
    keyword(
        "CONSTRAINED_NODE_SET",
        "Nodes that share translations",
        Card("~cnsid:other", when="ID"),
        "nsid:set dof:int tf:time=1e20",
    ),
    keyword(
        "CONSTRAINED_LINEAR_GLOBAL",
        "Two nodes that move alike in one freedom",
        "~lcid:other",
        Card("nid:node dof:int coef", listed=True),
    ),
    keyword(
        "CONSTRAINED_LINEAR",
        "The same, in its old form",
        "num:int",
        Card("nid:node dof{1-6}:int coef", times=lambda r: r.num),
    ),
    keyword(
        "CONSTRAINED_SHELL_TO_SOLID",
        "A shell's node and a row of a solid's nodes, as a rigid body",
        "nid:node nsid:set",
    ),
    *(
        keyword(
            f"CONSTRAINED_JOINT_{kind}",
            "An exact joint of two rigid bodies",
            heading(),
            "n{1-6}:node ~rps ~damp",
            *["parm:len ~lcid ~type ~r1 ~h_angle"] * (kind == "SCREW"),
            Card("?raid:part ?lst:int", when="LOCAL"),
        )
        for kind in JOINT_KINDS
    ),
    keyword(
        "CONSTRAINED_JOINT_STIFFNESS_GENERALIZED",
        "Springs, dampers, friction and stops against the turn of one rigid body on another",
        _STIFFNESS,
        "lcid{1-3}:curve dlcid{1-3}:curve",
        "es1:moment f1 es2:moment f2 es3:moment f3",
        "ns1 ps1 ns2 ps2 ns3 ps3",
    ),
    keyword(
        "CONSTRAINED_JOINT_STIFFNESS_TRANSLATIONAL",
        "The same against its slide",
        _STIFFNESS,
        "lcid{1-3}:curve dlcid{1-3}:curve",
        "es1:stiff f1 es2:stiff f2 es3:stiff f3",
        "ns1:len ps1:len ns2:len ps2:len ns3:len ps3:len",
    ),
    keyword("CONSTRAINED_RIGID_BODIES", "Two rigid parts made one", "pidl:part pidc:part iflag:int"),
    keyword("DEFORMABLE_TO_RIGID", "A part made rigid from the start", "pid:int lrb:part ptype:text=PART"),
    keyword(
        "CONSTRAINED_BEAM_IN_SOLID",
        "Bars embedded in solids, with full bond or with slip",
        heading(),
        "bars:int solids:int btyp:int styp:int - - ?ncoup:int cdir:int",
        "start:time end:time=1e20 - axfor:int - ~pssf - ~xint",
        options="PENALTY",
        alone=True,
    ),
    keyword(
        "CONSTRAINED_LAGRANGE_IN_SOLID",
        "The same with full bond: CTYPE 1 or 2, or a penalty in all directions",
        heading(),
        "bars:int solids:int btyp:int styp:int ?nquad:int ctype:int=2 direc:int=1 ~mcoup:int",
        "start:time end:time=1e10 ~pfac ~fric ~frcmin ~norm ~normtyp ~damp",
        "~k ~hmin ~hmax ~ileak ~pleak ~lcidpor ~nvent ~blockage",
        "!iboxid ~ipenchk ~intforc ~ialesof ~lagmul ~pfacmm ~thkf",
        alone=True,
    ),
]
