"""The cards of materials."""

from .schema import TITLE, Card, keyword

_ISOTROPIC = "mid:mat ro:density e:stress pr"
_CSCM = ("mid:mat ro:density ?nplot:int=1 ?incre irate:int erode recov itretrc:int", "!pred")

_PRELOADS = "f{1-3}:force f{4-6}:moment"
MATERIALS = [
    keyword("MAT_ELASTIC MAT_001 MAT_1", "Elastic", TITLE, f"{_ISOTROPIC} da db ~k"),
    keyword(
        "MAT_PLASTIC_KINEMATIC MAT_003 MAT_3",
        "Bilinear plasticity",
        TITLE,
        f"{_ISOTROPIC} sigy:stress etan:stress beta",
        "src:rate srp fs vp",
    ),
    keyword(
        "MAT_NULL MAT_009 MAT_9",
        "Solids with an equation of state. Shells and beams with mass alone, on other parts or on supports",
        TITLE,
        "mid:mat ro:density pc:stress mu:viscosity terod cerod ym:stress pr",
    ),
    keyword(
        "MAT_ISOTROPIC_ELASTIC_PLASTIC MAT_012 MAT_12",
        "Bilinear plasticity, by the shear and bulk moduli",
        TITLE,
        "mid:mat ro:density g:stress sigy:stress etan:stress bulk:stress",
    ),
    keyword(
        "MAT_ISOTROPIC_ELASTIC_FAILURE MAT_013 MAT_13",
        "The same, removed at a plastic strain or a pressure",
        TITLE,
        "mid:mat ro:density g:stress sigy:stress etan:stress bulk:stress",
        "epf prf:stress !rem ~trem",
    ),
    keyword(
        "MAT_ELASTIC_PLASTIC_HYDRO MAT_010 MAT_10",
        "Bilinear plasticity with an equation of state",
        TITLE,
        "mid:mat ro:density g:stress sigy:stress eh:stress pc:stress fs ~charl",
        "~eps{1-8}",
        "~eps{9-16}",
        "!es{1-8}",
        "!es{9-16}",
    ),
    keyword(
        "MAT_POWER_LAW_PLASTICITY MAT_018 MAT_18",
        "Power-law hardening",
        TITLE,
        f"{_ISOTROPIC} k:stress n src:rate srp",
        "sigy vp epsf",
    ),
    keyword(
        "MAT_RIGID MAT_020 MAT_20",
        "Rigid, with supports at the centre of mass",
        TITLE,
        f"{_ISOTROPIC} ?n ?couple ~m ~alias:text",
        "cmo con1:int con2:int",
        "~a{1-3} ~v{1-3}",
    ),
    keyword(
        "MAT_PIECEWISE_LINEAR_PLASTICITY MAT_024 MAT_24",
        "Plasticity by points, a curve, or a table whose curves differ by a factor",
        TITLE,
        f"{_ISOTROPIC} sigy:stress etan:stress fail tdel:time",
        "c:rate p lcss:curve lcsr:curve vp !lcf:curve",
        "eps{1-8}",
        "es{1-8}:stress",
        options="LOG INTERPOLATION",
    ),
    keyword(
        "MAT_MODIFIED_PIECEWISE_LINEAR_PLASTICITY MAT_123",
        "The same, without its further criteria of failure",
        TITLE,
        f"{_ISOTROPIC} sigy:stress etan:stress fail tdel:time",
        "c:rate p lcss:curve lcsr:curve vp !epsthin !epsmaj !numint",
        "eps{1-8}",
        "es{1-8}:stress",
        options="LOG INTERPOLATION",
    ),
    keyword(
        "MAT_SIMPLIFIED_JOHNSON_COOK MAT_098 MAT_98",
        "Power-law hardening with a logarithmic rate factor",
        TITLE,
        f"{_ISOTROPIC} vp",
        "a:stress b:stress n c psfail sigmax:stress=1e28 sigsat:stress=1e28 epso:rate=1",
    ),
    keyword(
        "MAT_JOHNSON_COOK MAT_015 MAT_15",
        "With its damage, heated by its plastic work. Solids take an equation of state",
        TITLE,
        "mid:mat ro:density g:stress e:stress pr dtf:time vp rateop",
        "a:stress b:stress n c m tm tr epso:rate=1",
        "cp:heat pc:stress spall=2 ~it d{1-4}",
        "d5 ~c2 !erod efmin=1e-6 ?numint ~k ~eps1",
    ),
    keyword(
        "EOS_LINEAR_POLYNOMIAL EOS_001 EOS_1",
        "For null solids, Johnson-Cook and material 10",
        TITLE,
        "eosid:mat c{0-3}:stress c{4-6}",
        "e0:stress v0=1",
    ),
    keyword(
        "EOS_GRUNEISEN EOS_004 EOS_4",
        "The same",
        TITLE,
        "eosid:mat c:speed s{1-3} gamao a e0:stress",
        "v0=1 - !lcid:curve",
    ),
    keyword(
        "EOS_TABULATED EOS_009 EOS_9",
        "The same",
        TITLE,
        "eosid:mat gama e0:stress v0=1 !lcc:curve !lct:curve",
        *(
            f"{stem}{{{first}-{first + 4}}}{kind}/16"
            for stem, kind in (("ev", ""), ("c", ":stress"), ("t", ""))
            for first in (1, 6)
        ),
    ),
    keyword(
        "MAT_MOONEY-RIVLIN_RUBBER MAT_MOONEY_RIVLIN_RUBBER MAT_027 MAT_27",
        "Rubber for solids, by its constants or by a fit to a test",
        TITLE,
        "mid:mat ro:density pr a:stress b:stress !ref",
        "sgl:len sw:len st:len lcid:curve",
    ),
    keyword(
        "MAT_HYPERELASTIC_RUBBER MAT_077_H MAT_77_H",
        "The same, by C10 and C01",
        TITLE,
        "mid:mat ro:density pr !n:int !nv:int !g !sigf !ref",
        "c10:stress c01:stress !c11 !c20 !c02 !c30 !therml",
        Card("!gi !betai !gj !sigfj", listed=True),
    ),
    keyword(
        "MAT_BLATZ-KO_RUBBER MAT_BLATZ_KO_RUBBER MAT_007 MAT_7",
        "Neo-Hookean rubber with the same moduli stands in",
        TITLE,
        "mid:mat ro:density g:stress !ref",
    ),
    keyword(
        "MAT_CRUSHABLE_FOAM MAT_063 MAT_63",
        "Foam for solids. It unloads by E, or by its curve's steepest slope if that is more",
        TITLE,
        f"{_ISOTROPIC} lcid:curve tsc:stress ?damp !model",
    ),
    keyword(
        "MAT_SOIL_AND_FOAM MAT_005 MAT_5",
        "A curve of compaction, and a strength that rises with the pressure",
        TITLE,
        "mid:mat ro:density g:stress bulk:stress a0:stress2 a1:stress a2 pc:stress",
        "vcr !ref lcid:curve",
        "eps{1-8}",
        "eps{9-10}",
        "p{1-8}:stress",
        "p{9-10}:stress",
    ),
    keyword(
        "CONTACT_INTERIOR",
        "Rubber, foam and soil lock up at a tenth of their thickness, or at the set's second attribute",
        Card("psid{1-8}:set", listed=True),
    ),
    keyword(
        "MAT_SPOTWELD MAT_100",
        "Bilinear plasticity, which fails by the plastic strain, and in beams by their forces or at a time",
        TITLE,
        f"{_ISOTROPIC} sigy:stress eh:stress ?dt:time tfail:time",
        "efail nrr:force nrs:force nrt:force mrr:moment mss:moment mtt:moment ?nf",
    ),
    keyword(
        "MAT_CONCRETE_DAMAGE_REL3 MAT_072R3 MAT_72R3",
        "K&C concrete, generated from a negative A0 or given in full with its equation of state",
        TITLE,
        "mid:mat ro:density pr",
        "ft:stress a0:stress a1 a2:per_stress b1 omega a1f",
        "slambda ?nout=2 !edrop=1 rsize ucf lcrate:curve locwid:len ~npts",
        "lambda{1-8}",
        "lambda{9-13} b3 a0y:stress a1y",
        "eta{1-8}",
        "eta{9-13} b2 a2f:per_stress a2y:per_stress",
    ),
    keyword(
        "EOS_TABULATED_COMPACTION EOS_008 EOS_8",
        "The compaction of K&C concrete",
        TITLE,
        "eosid:mat !gama ~e0 !v0=1 !lcc:curve !lct:curve !lck:curve !lcid:curve",
        *(
            f"{stem}{{{first}-{first + 4}}}{kind}/16"
            for stem, kind in (("ev", ""), ("c", ":stress"), ("~t", ""), ("k", ":stress"))
            for first in (1, 6)
        ),
    ),
    keyword(
        "MAT_CSCM MAT_159",
        "CSCM concrete, given in full",
        TITLE,
        *_CSCM,
        "g:stress k:stress alpha:stress theta lamda:stress beta:per_stress !nh=1 !ch",
        "alpha1 theta1:per_stress lamda1 beta1:per_stress alpha2 theta2:per_stress lamda2 beta2:per_stress",
        "r xd:stress w d1:per_stress d2:per_stress2",
        "b gfc:stiff d gft:stiff gfs:stiff pwrc pwrt pmod",
        "eta0c nc eta0t nt overc:stress overt:stress srate repow",
    ),
    keyword(
        "MAT_CSCM_CONCRETE MAT_159_CONCRETE",
        "CSCM concrete, generated from its strength",
        TITLE,
        *_CSCM,
        "fpc:stress dagg:len units:int",
    ),
    keyword(
        "MAT_CDPM MAT_CONCRETE_DAMAGE_PLASTIC_MODEL MAT_273",
        "CDPM2 concrete as published",
        TITLE,
        "mid:mat ro:density e:stress pr=0.2 ecc qh0=0.3 ft:stress fc:stress",
        "hp=0.5 ah=0.08 bh=0.003 ch=2 dh=1e-6 duct=15 df=0.85 fc0:stress",
        "type bs=1 wf:len wf1:len ft1:stress strflg failflg efc=1e-4",
    ),
    *(
        keyword(
            names,
            "Only with `--set concrete=fracture-plastic`",
            TITLE,
            *cards,
            Card("~rest{1-8}", listed=True),
        )
        for names, *cards in (
            (
                "MAT_WINFRITH_CONCRETE MAT_084 MAT_84 MAT_085",
                "mid:mat ro:density ~tm ~pr fc:stress ~uts ~fe ~asize",
                "~e !ys ~eh ~uelong ~rate ~conm ~conl ~cont",
            ),
            ("MAT_JOHNSON_HOLMQUIST_CONCRETE MAT_111", "mid:mat ro:density ~g ~a ~b ~c ~n fc:stress"),
            (
                "MAT_RHT MAT_272",
                "mid:mat ro:density ~shear ~onempa ~epsf ~b0 ~b1 ~t1",
                "~a ~n fc:stress ~fs ~ft ~q0 ~b ~t2",
            ),
        )
    ),
    keyword(
        "MAT_ADD_EROSION",
        "Removal by strain, stress or the time step, but not by SIGTH, IMPULSE or FAILTM",
        TITLE,
        "mid:mat excl mxpres mneps effeps voleps ~numfip=1 ncs=1",
        "mnpres sigp1 sigvm mxeps epssh sigth impulse failtm",
        "!idam:int ~dmgtyp ~lcsdg ~ecrit ~dmgexp ~dcrit ~fadexp !lcregd:curve",
        "!lcfld:curve ~nsff !epsthin !engcrt !radcrt !lceps12:curve !lceps13:curve !lcepsmx:curve",
        "~dteflt ~volfrac ?mxtmp dtmin:time",
        alone=True,
    ),
    keyword(
        "MAT_LINEAR_ELASTIC_DISCRETE_BEAM MAT_066 MAT_66",
        "Springs and dampers in six freedoms",
        TITLE,
        "mid:mat ro:density k{1-3}:stiff k{4-6}:moment",
        "d{1-3}:drag d{4-6}:swirl",
        _PRELOADS,
    ),
    keyword(
        "MAT_NONLINEAR_ELASTIC_DISCRETE_BEAM MAT_067 MAT_67",
        "The same, by curves",
        TITLE,
        "mid:mat ro:density lcid{1-6}:curve",
        "dlcid{1-6}:curve",
        _PRELOADS,
        "!ffail{1-6}",
        "!ufail{1-6}",
        alone=True,
    ),
    keyword(
        "MAT_CABLE_DISCRETE_BEAM MAT_071 MAT_71",
        "An elastic cable",
        TITLE,
        "mid:mat ro:density e !lcid:curve !f0 ~tmaxf0 ~tramp !iread:int",
    ),
    keyword("MAT_SPRING_ELASTIC MAT_S01", "A linear spring", TITLE, "mid:mat k:stiff"),
    keyword("MAT_DAMPER_VISCOUS MAT_S02", "A linear damper", TITLE, "mid:mat dc:drag"),
    keyword(
        "MAT_SPRING_ELASTOPLASTIC MAT_S03", "A spring that yields", TITLE, "mid:mat k:stiff kt:stiff fy:force"
    ),
    keyword(
        "MAT_SPRING_NONLINEAR_ELASTIC MAT_S04", "A spring by a curve", TITLE, "mid:mat lcd:curve !lcr:curve"
    ),
    keyword("MAT_DAMPER_NONLINEAR_VISCOUS MAT_S05", "A damper by a curve", TITLE, "mid:mat lcdr:curve"),
    keyword(
        "MAT_SPRING_GENERAL_NONLINEAR MAT_S06",
        "A spring with curves for loading and unloading, which hardens isotropically",
        TITLE,
        "mid:mat lcdl:curve lcdu:curve beta ~tyi ~cyi",
    ),
    keyword(
        "MAT_SPRING_INELASTIC MAT_S08",
        "A one-way spring that yields",
        TITLE,
        "mid:mat lcfd:curve ku:stiff ctf=1",
    ),
]
