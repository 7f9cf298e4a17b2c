"""One model, drawn from a seed, written in every syntax and read back as the same Model."""

import dataclasses
import random
import re
from pathlib import Path

import numpy as np
import pytest
from keyword_decks import plain

from impactfe import materials, solver
from impactfe.formats import read_deck, read_keywords
from impactfe.formats.keyword import manual
from impactfe.formats.keyword.cards.index import KEYWORDS
from impactfe.formats.keyword.cards.schema import TITLE
from impactfe.formats.keyword.syntax.deck import Deck
from impactfe.formats.keyword.syntax.findings import Findings
from impactfe.formats.keyword.write.sheet import Entry, cell
from impactfe.formats.keyword.write.substitutes import expressible
from impactfe.formats.keyword.write.writer import keyword_sheet, keyword_text
from impactfe.formats.kit.builder import bricks, quads
from impactfe.formats.toml.writer import toml_text
from impactfe.numerics import Curve

SEEDS = range(12)


def drawn_model(seed):
    """A block, a rigid striker above it, a sheet, a post and a rod, with something of everything."""
    rng = random.Random(seed)

    def about(value):
        return float(f"{value * rng.uniform(0.6, 1.4):.3g}")

    def metal():
        values = {"density": about(7850), "youngs_modulus": about(2e11), "poissons_ratio": about(0.3)}
        hardening = ((0.1, about(9e8)), (0.5, 1.5e9))
        return rng.choice(
            [
                materials.Elastic(**values, erosion=rng.choice([None, materials.Erosion(strain=about(0.3))])),
                materials.Plastic(**values, yield_stress=about(3e8), rate=materials.CowperSymonds(c=40, p=5)),
                materials.Plastic(**values, yield_stress=about(3e8), hardening=hardening, failure_strain=0.7),
            ]
        )

    grid = np.stack(np.meshgrid(range(4), range(4), range(7), indexing="ij"), axis=-1) * 0.125
    ids = np.array(rng.sample(range(1, rng.choice([200, 90_000_000])), 112)).reshape(4, 4, 7)
    block = bricks(ids[:, :, :3])
    block[0] = block[0, [0, 1, 2, 2, 4, 5, 6, 6]]
    block[1] = block[1, [0, 1, 3, 3, 4, 4, 4, 4]]
    sheet = quads(ids[:, :, 5])
    sheet[0, 3] = sheet[0, 2]
    walls = {"width": about(0.1), "depth": about(0.2), "thickness": 0.005, "flange_thickness": 0.008}
    shape = rng.choice([solver.IBeam, solver.Channel, solver.Angle, solver.Tee, solver.Box])(**walls)
    shape = rng.choice(
        [
            shape,
            shape,
            solver.Rectangle(width=0.1, depth=about(0.2)),
            solver.Pipe(diameter=0.25, thickness=0.0625),
        ]
    )
    steel = {"density": 7850, "youngs_modulus": 2e11, "poissons_ratio": 0.3}
    pieces = {
        "block": (
            solid(seed, about) or metal(),
            rng.choice(
                [
                    solver.Solid(),
                    solver.Solid(integration="full"),
                    solver.Solid(hourglass="viscous", hourglass_coefficient=0.05, erosion_step=1e-7),
                ]
            ),
            block,
        ),
        "=striker, <b>": (materials.Rigid(**steel), solver.Solid(), bricks(ids[:2, :2, 3:5])),
        "sheet": (
            metal(),
            solver.Shell(
                thickness=about(0.01),
                hourglass="stiffness",
                hourglass_coefficient=0.03,
                points=3,
                shear_factor=0.8,
                thinning=rng.random() < 0.5,
            ),
            sheet,
        ),
        "post": (
            metal(),
            solver.Beam(shape=shape, y_axis=(0, 1, 0), offset=(0.0, about(0.01))),
            np.column_stack([ids[:-1, 0, 6], ids[1:, 0, 6]]),
        ),
        "rod": (metal(), solver.Truss(area=about(1e-4)), np.column_stack([ids[:-1, 3, 6], ids[1:, 3, 6]])),
    }
    parts = [
        solver.Part(
            id=3 * n + 1,
            name=name,
            material=material,
            section=section,
            element_ids=100 * n + 1 + np.arange(len(cells)),
            connectivity=cells,
        )
        for n, (name, (material, section, cells)) in enumerate(pieces.items())
    ]
    striker, corner = parts[1].name, int(ids[3, 3, 2])
    return solver.Model(
        title=f"Modèle {seed}",
        nodes=solver.Nodes(ids=ids.ravel(), coordinates=grid.reshape(-1, 3)),
        parts=parts,
        node_sets={"base": ids[2:, :, 0].ravel()},
        face_sets={"top": quads(ids[2:, :, 2])},
        curves={"ramp": Curve(points=((0, 0), (about(1e-4), 1)))},
        controls=solver.Controls(end_time=2e-4, step_scale=0.8, max_step=about(1e-5), linear_viscosity=0.05),
        supports=[
            solver.Support(on="base", fixed=("x", "z")),
            solver.Support(on=striker, fixed=("x", "ry", "rz")),
            solver.Support(
                on=(int(ids[0, 3, 2]),), fixed=("y",), x_axis=(3, 4, 0), birth=2e-5, death=about(1e-4)
            ),
        ],
        motions=[
            solver.Motion(on=(corner,), freedom="y", kind="displacement", value=about(1e-4), curve="ramp"),
            solver.Motion(
                on=(int(ids[3, 3, 6]),), freedom="x", kind="acceleration", value=about(900), birth=5e-5
            ),
        ],
        damping=[
            solver.Damping(
                kind="mass",
                ratio=0.5,
                frequency=50 / np.pi,
                on="rod",
                curve="ramp",
                factors=(1, 0.5, 0, 1, 1, 1),
            )
        ],
        prestress=[solver.Prestress(on="rod", force=about(1e3), curve="ramp", until=1e-4, stage="impact")],
        initial_velocities=[
            solver.InitialVelocity(on=striker, velocity=(0, about(1), -about(9))),
            solver.InitialVelocity(
                on="sheet", velocity=(0, 0, 1), spin=(0, 0, about(20)), centre=(0.1, 0, 0)
            ),
        ],
        gravity=solver.Gravity(acceleration=(0, about(1), -9.81)),
        loads=[solver.NodalLoad(on="post", force=(0, about(1e3), 0), moment=(about(10), 0, 0), curve="ramp")],
        pressures=[solver.Pressure(on=("top", "sheet"), pressure=about(1e5), curve="ramp")],
        contacts=[
            solver.Contact(
                id=4, first=striker, second="block", friction=about(0.2), damping=0.25, eroding=False
            ),
            solver.SelfContact(id=9, on=("sheet", "post"), stiffness_scale=2),
            solver.Transducer(id=11, on="block", against=striker),
        ],
        walls=[
            solver.Wall(
                id=2,
                point=(0, 0, -0.125),
                normal=(0, 0, 1),
                friction=0.5,
                mass=about(900),
                velocity=(0, 0, 2),
            ),
            solver.Cuboid(
                id=3, centre=(2, 0, 0), size=(1, 0.5, 0.25), velocity=(-2, 0, 0), with_thickness=False
            ),
            solver.Cylinder(
                id=5, centre=(0, 2, 0), axis=(1, 0, 0), radius=0.5, length=1, on="block", with_thickness=False
            ),
        ],
        masses=[solver.PointMass(on=(corner,), mass=about(3))],
        welds=[solver.SpotWelds(nodes=((int(ids[3, 0, 5]), int(ids[3, 0, 6])),), shear_strength=about(1e9))],
        **joints(rng, about, ids, striker),
        output=solver.Output(interval=1e-5, frames=3, nodes=(corner,), elements=(3, 202)),
    )


def solid(seed, about):
    """Seeds 1 to 8 have the laws that are for solids, or that take an equation of state."""
    steel = {"density": 7850, "youngs_modulus": 2e11, "poissons_ratio": 0.25}
    table = materials.Tabulated(points=((0.1, -1e5, 0), (0, 0, 0), (-0.1, about(1e8), 0.5)))
    heating = {
        "m": about(1),
        "melting_rise": 1500,
        "specific_heat": 450,
        "d": (0.1, about(2), -1.5, 0.01, 0.5),
    }
    curve = ((0, 0), (0.1, about(1e5)), (0.8, 1e6))
    return {
        1: materials.JohnsonCook(
            **steel,
            a=about(3e8),
            b=5e8,
            n=0.3,
            c=0.01,
            **heating,
            eos=materials.Polynomial(c=(0, 4e11 / 3, 1e9, 0)),
        ),
        2: materials.Hydrodynamic(
            density=1000, eos=materials.Gruneisen(sound_speed=1500, slopes=(2, 0, 0)), viscosity=0.5
        ),
        3: materials.Hydrodynamic(density=1000, eos=table, least_pressure=-1e5, most_volume=2),
        4: materials.Rubber(density=1100, c10=about(5e5), c01=about(1e5), least_thickness=0.2),
        5: materials.CrushableFoam(density=60, youngs_modulus=2e7, crushing=curve, tensile_strength=1e5),
        6: materials.Soil(
            density=1800, shear_modulus=5e7, bulk_modulus=1e8, compaction=curve, a0=about(1e8), a2=0.3
        ),
        7: materials.CDPM(
            density=2400, youngs_modulus=3e10, fc=about(4e7), ft=3e6, wf=1e-4, softening="bilinear"
        ),
        8: materials.Plastic(**steel, yield_stress=3e8, rate=materials.MalvarBar(), viscoplastic=True),
    }.get(seed)


def joints(rng, about, ids, striker):
    def node(*where):
        return int(ids[where])

    curve = ((0, 0), (about(1e-4), 1e4), (1e-2, 2e4))
    laws = [
        {"stiffness": about(1e8)},
        {"stiffness": about(1e8), "only": "tension", "gap": 1e-5},
        {"curve": curve, "offset": 1e-5},
        {"curve": curve, "unloading_stiffness": 4e8, "only": "compression", "gap": 1e-5},
        {"curve": ((0, 0), (1e-4, 1e4), (1e-2, 2e4)), "unloading_stiffness": 1e8},
    ]
    pairs = ((node(2, 2, 5), node(1, 1, 4)), (node(2, 3, 5),))
    kinds = [(kind, None, {}) for kind in ("cylindrical", "translational", "planar", "revolute", "locking")]
    kinds += [("screw", None, {"pitch": about(0.1)}), ("universal", None, {"y_axis": (1, 0, 0)})]
    kinds += [("spherical", (node(0, 3, 5),), {})]
    bearings = [
        {"x": solver.Slide(stiffness=about(1e6), damping=about(10)), "ry": solver.Twist(preload=about(9))},
        {"z": solver.Slide(curve=((-1, -1e6), (0, 0), (1, about(3e6))))},
    ]
    twist = solver.Twist(stiffness=about(1e3), friction=about(5), grip=1e4)
    return {
        "rigid_bodies": [
            solver.RigidBody(on=(node(0, 3, 5), node(1, 3, 5), node(0, 2, 5))),
            solver.RigidBody(on=(node(2, 2, 4),), part=striker),
        ],
        "ties": [
            solver.Tie(on=(node(1, 3, 6),), to="sheet", gap=0.15, moments=rng.random() < 0.5),
            solver.Tie(on=(node(2, 0, 6),), to="sheet", gap=0.15, moments=False, shear_force=about(1e9)),
        ],
        "discrete_springs": [
            solver.Springs(id=20 + n, nodes=pairs, direction=(0, 0, 1), scales=(1, 2), **law)
            for n, law in enumerate(laws)
        ],
        "dampers": [
            solver.Dampers(id=30, on="base", direction=(0, 1, 0), coefficient=about(100)),
            solver.Dampers(id=31, nodes=pairs[:1], curve=((0, 0), (1, about(100)), (9, 300))),
        ],
        "joints": [
            solver.Joint(
                id=n + 1, on=striker, to=to, kind=kind, point=(0.125, 0, 0.5), x_axis=(0, 0, 1), **own
            )
            for n, (kind, to, own) in enumerate(rng.sample(kinds, 2))
        ],
        "bushings": [
            solver.Bushing(id=501, on=(node(3, 2, 5),), to=(node(3, 3, 5),), **rng.choice(bearings)),
            solver.Bushing(id=502, on=striker, point=(0, 0, 0.5), rz=twist, euler_angles=(0, 0, about(0.01))),
        ],
        "couplings": [solver.Coupling(on=(node(3, 1, 5), node(2, 1, 5)), freedoms=("x", "z"), death=1e-4)],
        "body_loads": [solver.BodyLoad(on="rod", spin=(0, about(9), 0), centre=(1, 0, 0), curve="ramp")],
        "absorbers": [solver.Absorber(on="top", waves=rng.choice(["both", "shear", "pressure"]))],
        "cross_sections": [
            solver.Plane(id=1, point=(0.2, 0.25, 0), normal=(1, 0, 0), size=(0.25, 2), x_axis=(0, 1, 0)),
            solver.Cut(id=2, nodes=(node(1, 0, 6),), elements=(301,), reverse=True),
        ],
    }


class Scribe:
    """Writes a sheet's entries as a mix of people and programs might."""

    def __init__(self, seed):
        self.rng, self.parameters = random.Random(seed), {}

    def number(self, value, field, width):
        text = cell(value, field, "standard").strip()
        if value is None or field.kind == "text":
            return text
        if field.default == value and not field.name.startswith(("n", "m", "v")):
            return self.rng.choice(["", "0", text])
        forms = [text, f"&p{self.parameters.setdefault(text, len(self.parameters))}"]
        if not field.is_whole:
            mantissa, exponent = f"{float(text):.9e}".split("e")
            forms += [f"{mantissa.rstrip('0')}{letter}{int(exponent):+d}" for letter in ("", "E", "d")]
        return self.rng.choice([form for form in forms if len(form) <= width] + [text] * 3)

    def keyword(self, entry):
        rng, name = self.rng, entry.name
        layout = rng.choice(["standard", "long", "i10"])
        if entry.keyword.name.startswith(("MAT", "EOS")):
            name = rng.choice([entry.keyword.name, *entry.keyword.aliases])
        titled = TITLE in entry.keyword.cards and "TITLE" not in entry.options and rng.random() < 0.5
        name = rng.choice([str.upper, str.lower, str.title])(name.removesuffix("_LIST") + "_TITLE" * titled)
        lines = [f"*{name}{ {'standard': rng.choice(['', ' -']), 'long': ' +', 'i10': ' %'}[layout] }"]
        lines += [rng.choice(["", "a title, 1"])] * titled
        for card, values in entry.cards():
            rows = [list(zip(card.fields, values, strict=True))]
            if entry.name == "ELEMENT_SOLID" and rng.random() < 0.5:
                rows = [rows[0][:2], rows[0][2:]]
            for row in rows:
                cells = [(self.number(v, f, f.width_in(layout)), f.width_in(layout)) for f, v in row]
                if len(row) > 1 and rng.random() < 0.3:
                    lines.append(rng.choice([",", " , "]).join(text for text, _ in cells))
                else:
                    justify = rng.choice([str.rjust, str.ljust])
                    lines.append("".join(justify(text, width) for text, width in cells).rstrip())
                lines += ["$ a comment, too"] * (rng.random() < 0.1)
        return lines + [""] * (rng.random() < 0.2) + ["*COMMENT", "1, 2, 3"] * (rng.random() < 0.1)

    def save(self, path, lines):
        encoding = self.rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        ending = self.rng.choice(["", "\n", "\n*END", "\n*end\n*NODE\nafter the end"])
        text = "\n".join(lines) + ending
        path.write_bytes(text.replace("\n", self.rng.choice(["\n", "\r\n", "\r"])).encode(encoding))

    def write(self, entries, path):
        lines, last = [], None
        for number, entry in enumerate(entries):
            own = self.keyword(entry)
            if self.rng.random() < 0.1:
                self.save(path.with_name(f"piece{number}.k"), own)
                own = ["*INCLUDE", f"piece{number}.k"]
            # Several definitions under one keyword.
            is_more = own[0] == last and not entry.keyword.alone and lines[-1] != "1, 2, 3" and lines[-1]
            lines, last = lines + own[bool(is_more) :], own[0]
        head = ["*KEYWORD"]
        for text, number in self.parameters.items():
            head += self.rng.choice(
                [
                    ["*PARAMETER", f"R p{number},{text}"],
                    ["*PARAMETER_EXPRESSION", f"{f'rP{number}':10}2*({text}) - ({text})"],
                ]
            )
        self.save(path, head + lines)


def to_nine_digits(model):
    """As text, without the names of sets, which follow the keywords' spelling."""
    text = re.sub(
        r"of \*\w+( \(\d+\))?",
        "",
        str(
            plain(
                dataclasses.replace(
                    model, node_sets=list(model.node_sets.values()), face_sets=list(model.face_sets.values())
                )
            )
        ),
    )
    return re.sub(r"-?\d+\.\d+(e[-+]\d+)?", lambda match: f"{float(match[0]) + 0.0:.9g}", text)


@pytest.mark.parametrize("seed", SEEDS)
def test_every_syntax_gives_the_same_model(tmp_path, seed):
    sheet, _ = keyword_sheet(drawn_model(seed), None)
    (tmp_path / "clean.k").write_text(sheet.text([]), encoding="utf-8")
    Scribe(seed).write(sheet.entries, tmp_path / "mixed.k")
    clean, mixed = (read_keywords(tmp_path / name).model for name in ("clean.k", "mixed.k"))
    assert to_nine_digits(mixed) == to_nine_digits(clean)
    assert mixed.title == f"Modèle {seed}"


def drawn_entry(keyword, rng):
    """With any options, and a number of its own in every field that is read."""

    def drawn(card):
        return {
            f.name: rng.randint(2, 6)
            if f.is_whole
            else float(f"{rng.uniform(1, 9) * 10 ** rng.randint(-9, 9):.3g}")
            for f in card.fields
            if not f.mark and f.kind != "text"
        }

    options = [own for own in keyword.options if own not in ("TITLE", "MPP") and rng.random() < 0.3]
    options = options[:1] if keyword.name.startswith("SET") else options
    entry = Entry("_".join([keyword.name, *options]), {})
    for card in entry.keyword.cards:
        if not card.applies(entry):
            continue
        if card.listed and not card.has_text:
            entry.columns |= {name: [value, value + 1] for name, value in drawn(card).items()}
        elif card.listed or card.times:
            entry.rows += [
                drawn(card) | {card.fields[0].name: 1} for _ in range(card.times(entry) if card.times else 1)
            ]
        else:
            entry.values |= drawn(card)
    return entry


@pytest.mark.parametrize("seed", SEEDS[:4])
def test_every_keyword_gives_its_values_in_every_syntax(tmp_path, seed):
    """Also those that no export writes."""
    rng = random.Random(seed)
    for name in sorted(
        {own.name for own in KEYWORDS.values()}
        - {"INCLUDE_TRANSFORM", "PARAMETER_DUPLICATION", "PART_COMPOSITE", "ELEMENT_SOLID", "TITLE"}
    ):
        entry = drawn_entry(KEYWORDS[name], rng)
        Scribe(rng.random()).write([entry], tmp_path / "deck.k")
        (record,) = Deck(tmp_path / "deck.k", {}, findings := Findings()).all(entry.keyword.name)
        assert not findings.errors, entry.name
        assert {key: getattr(record, key) for key in entry.values} == pytest.approx(entry.values), entry.name
        for key, column in entry.columns.items():
            assert record.columns[key] == pytest.approx(column, rel=1e-4), entry.name


@pytest.mark.parametrize("seed", SEEDS)
def test_toml_gives_back_the_model(tmp_path, seed):
    model = drawn_model(seed)
    text, notes = toml_text(model, [])
    (tmp_path / "deck.toml").write_text(text, encoding="utf-8")
    assert not notes
    assert plain(read_deck(tmp_path / "deck.toml")) == plain(model)


@pytest.mark.parametrize("seed", SEEDS)
def test_keywords_give_back_the_parts(tmp_path, seed):
    model = drawn_model(seed)
    (tmp_path / "deck.k").write_text(keyword_text(model, None, [])[0], encoding="utf-8")
    back = read_keywords(tmp_path / "deck.k").model
    for own, other in zip(model.parts, back.parts, strict=True):
        assert (other.id, other.name, other.element_ids.tolist()) == (
            own.id,
            own.name,
            own.element_ids.tolist(),
        )
        assert type(other.material) is type(own.material)
        assert other.material.moduli() == pytest.approx(own.material.moduli(), rel=1e-5)
        if own.material.law in ("hydrodynamic", "rubber", "crushable-foam", "soil"):
            assert plain(other.material) == plain(own.material)
        assert plain(other.section) | {"y_axis": None} == plain(own.section) | {"y_axis": None}
    assert back.parts[3].orientations.tolist() == [[0, 1, 0]] * 3


def test_the_deck_runs_as_the_model_does(tmp_path):
    text, notes = keyword_text(drawn_model(0), None, [])
    assert [note for note in notes if not re.search("standard shape|nodes of their own", note)] == [
        "walls 5: damping = 0 becomes 0.1: its card has no field for it."
    ]
    model = expressible(drawn_model(0))[0]
    (tmp_path / "deck.k").write_text(text, encoding="utf-8")
    own, other = (solver.run(each).history for each in (model, read_keywords(tmp_path / "deck.k").model))
    assert own.keys() == other.keys()
    for name, values in own.items():
        # The two joints hold the same motion, so which of them bears the load is not determined.
        if name.startswith("joint."):
            continue
        scale = max(
            np.abs(own[key]).max() for key in own if key.rpartition(".")[0] == name.rpartition(".")[0]
        )
        np.testing.assert_allclose(other[name], values, atol=1e-6 * scale + 1e-9, err_msg=name)


def test_every_field_that_is_not_marked_is_used():
    """A field with no mark is promised a meaning, so some builder must name it."""
    folder = Path(manual.__file__).parent
    sources = [
        path.read_text(encoding="utf-8")
        for name in ("read", "syntax")
        for path in (folder / name).glob("*.py")
    ]
    sources += [
        (folder / name).read_text(encoding="utf-8")
        for name in ("units.py", "cards/meanings.py", "conversion.py")
    ]
    words = set(re.findall(r"[a-z][a-z0-9]*", " ".join(sources)))
    # These are put together from pieces.
    words |= {
        f"{start}{side}{end}"
        for side in "ab"
        for start, end in (("surf", ""), ("surf", "typ"), ("s", "boxid"), ("s", "st"), ("sfs", "t"))
    }
    words |= {f"dof{turn}{axis}" for turn in ("", "r") for axis in "xyz"}
    # A set is found by its first field, whatever that is called.
    words.add("sid")
    # It counts the cards that follow.
    words.add("num")
    for keyword in KEYWORDS.values():
        for name, field in keyword.fields.items():
            assert field.mark or name in words or name.rstrip("0123456789") in words, (
                f"*{keyword.name} {name}"
            )


def test_the_docs_have_todays_table():
    page = Path(__file__).parents[3] / "docs" / "keywords.md"
    assert page.read_text(encoding="utf-8").endswith(manual.tables()), manual.MARKER
