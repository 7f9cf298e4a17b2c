"""The cards that control a run and its output."""

from .schema import Card, heading, keyword

HISTORY_FILES = (
    "GLSTAT",
    "MATSUM",
    "NODOUT",
    "ELOUT",
    "RCFORC",
    "RWFORC",
    "SECFORC",
    "SLEOUT",
    "DEFORC",
    "RBDOUT",
    "SPCFORC",
    "BNDOUT",
    "NODFOR",
    "NCFORC",
    "JNTFORC",
)

CONTROLS = [
    keyword("TITLE", "The model's title", "title:text/80", alone=True),
    keyword(
        "CONTROL_TERMINATION",
        "The end time, and a limit on the steps",
        "endtim:time endcyc:int dtmin ?endeng ?endmas=1e8 ?nosol:int",
        alone=True,
    ),
    keyword(
        "CONTROL_TIMESTEP",
        "The step's scale and limit, mass scaling, softer shells, and removal of elements by their step",
        "?dtinit:time tssfac=0.9 ?isdo:int tslimt:time dt2ms:time lctm:curve erode:int ms1st:int",
        "!dt2msf !dt2mslc:curve imscl:int - - ~rmscl ?emscl ?ihdo:int",
        alone=True,
    ),
    keyword(
        "CONTROL_BULK_VISCOSITY",
        "Bulk viscosity of solids",
        "q1=1.5 q2=0.06 ?type:int=1 ?btype:int ?tstype:int",
        alone=True,
    ),
    keyword(
        "CONTROL_HOURGLASS",
        "Hourglass control of parts that have none of their own",
        "ihq:int=1 qh=0.1",
        options="936",
        alone=True,
    ),
    keyword(
        "CONTROL_SHELL",
        "The default form of shells, and whether they thin",
        "~wrpang ~esort:int ?irnxx:int=-1 istupd:int theory:int=2 ?bwc:int=2 ?miter:int=1 ?proj:int",
        "?rotascl=1 ?intgrd:int ~lamsht:int ~cstyp6:int ~thshel:int",
        "psstupd:set ~sidt4tu:int ~cntco:int ~itsflg:int ~irquad:int !w_mode !stretch ?icrq:int",
        "?nfail1:int ?nfail4:int ~psnfail:int ?keepcs:int ?delfr:int ?drcpsid:int ~drcprm ~intperr:int",
        alone=True,
    ),
    keyword(
        "CONTROL_SOLID",
        "Tuning only",
        "~esort:int ~fmatrix:int ~niptets:int ~swlocl:int ?psfail:int ~t10jtol ~icoh:int ~tet13k:int",
        "~pm{1-10}:int/8",
        alone=True,
    ),
    keyword(
        "CONTROL_CONTACT",
        "The scale of all penalties, and whether walls stop rigid parts",
        "slsfac=0.1 rwpnal ~islchk:int shlthk:int ?penopt:int=1 ?thkchg:int ~orien:int enmass:int",
        "!usrstr:int !usrfrc:int ~nsbcs:int ~interm:int ?xpene=4 ?ssthk:int ~ecdt:int ?tiedprj:int",
        "sfric dfric edc:slowness ~vfc !th:len !th_sf=1 ?pen_sf=1 ?ptscl=1",
        "~ignore:int ~frceng:int ~skiprwg:int ~outseg:int ?spotstp:int ?spotdel:int ?spothin ?dir_tie:int",
        "?isym:int ?nserod:int ~rwgaps:int ~rwgdth rwksf=1 ?icov:int ?swradf ?ithoff:int",
        "?shledg:int ?pstiff:int ~ithcnt:int ?tdcnof:int ~ftall:int - !shltrw ~igactc:int",
        alone=True,
    ),
    keyword(
        "CONTROL_DYNAMIC_RELAXATION CONTROL_DAMPING",
        "Settling under the loads whose curves ask for it",
        "~nrcyck:int ~drtol ~drfctr ?drterm:time ~tssfdr ~irelal:int ~edttl idrflg:int",
        Card("~drpset:int", when=lambda r: abs(r.idrflg) in (3, 6)),
        alone=True,
    ),
    keyword(
        "CONTROL_UNITS",
        "Names the deck's units",
        "length:text=m time:text=sec mass:text=kg ~temp:text",
        alone=True,
    ),
    keyword(
        "CONTROL_SOLUTION",
        "A structural solution only",
        "!soln:int ~nlq:int ~isnan:int ~lcint:int ~lcacc:int ~ncdcf:int ~nocop:int",
        alone=True,
    ),
    keyword(
        "CONTROL_IMPLICIT_GENERAL",
        "An explicit solution only",
        "!imflag:int ~dt0 ~imform ~nsbs ~igs ~cnstn ~form ~zero_v",
        alone=True,
    ),
    keyword(
        "CONTROL_ENERGY",
        "Every energy is always computed",
        "~hgen:int ~rwen:int ~slnten:int ~rylen:int ~irgen:int ~maten:int ~drlen:int ~disen:int",
        alone=True,
    ),
]

OUTPUT = [
    keyword(
        " ".join(f"DATABASE_{name}" for name in HISTORY_FILES),
        "Columns, or for NCFORC a field. The shortest of their intervals is that of the history",
        "dt:time ~binary:int ?lcur:curve ~ioopt:int ?option{1-4}",
        alone=True,
    ),
    keyword(
        "DATABASE_BINARY_D3PLOT",
        "The interval of the frames",
        "dt:time ?lcdt:curve ~beam:int npltc:int ?psetid:set",
        "~ioopt:int ?rate ?cutoff ?window ?type:int ?pset:set",
        alone=True,
    ),
    *(
        keyword(
            f"DATABASE_HISTORY_{kind}",
            "Those with columns in the history",
            Card("m{1-8}:int", when=lambda r: "ID" not in r.options, listed=True),
            Card("m1:int title:text/70", when="ID", listed=True),
            options="SET",
        )
        for kind in ("NODE", "SOLID", "SHELL", "BEAM")
    ),
    keyword(
        "DATABASE_NODAL_FORCE_GROUP",
        "The force of some nodes on their elements, as a cross-section",
        "nsid:set ?cid:def",
    ),
    keyword(
        "DATABASE_CROSS_SECTION_PLANE",
        "The force and moment across a plane",
        heading("part"),
        "psid:set xct:len yct:len zct:len xch:len ych:len zch:len radius:len",
        "xhev:len yhev:len zhev:len lenl:len lenm:len ?local:int ~itype:int",
    ),
    keyword(
        "DATABASE_CROSS_SECTION_SET",
        "The force and moment that nodes put on elements",
        heading("part"),
        "nsid:set hsid:set bsid:set ssid:set ?tsid:set ?dsid:set ?local:int ~itype:int",
    ),
]
