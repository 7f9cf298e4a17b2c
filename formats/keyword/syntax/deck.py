"""A deck's records, by keyword and by the ids that they define."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.linalg import LinAlgError

from ....numerics.errors import InputError
from ....numerics.parameters import ParameterError
from ..cards.index import HARMLESS, IDLE, KEYWORDS, defined_by, look_up
from ..cards.schema import TITLE, keyword
from .blocks import Cursor
from .cases import Cases
from .findings import Findings, Unsupported
from .includes import Includes
from .parameters import ParameterTable
from .records import Record, RecordReader
from .transforms import affine


class Deck:
    def __init__(self, path: Path, overrides: Mapping[str, str], findings: Findings) -> None:
        self.path, self.findings = path, findings
        self.parameters = parameters = ParameterTable(overrides, findings)
        settings = {name.upper(): str(text).strip() for name, text in overrides.items()}
        cases = Cases(settings.get("CASE"), findings)
        includes = Includes(path, parameters, findings, cases)
        parameters.refuse_unused_overrides("CONCRETE", *["CASE"] * cases.finish())
        self.concrete = None if parameters.defines("CONCRETE") else settings.get("CONCRETE")
        if self.concrete not in (None, "fracture-plastic"):
            cure = "only fracture-plastic can stand in for a deck's concrete."
            raise InputError(cure, f"--set concrete={self.concrete}")
        self.text = includes.text
        self._reader = RecordReader(parameters, findings)
        self._records: dict[str, list[Record]] = defaultdict(list)
        self.defined: dict[str, dict[Any, list[Record]]] = defaultdict(dict)
        # Definitions by keywords that are not read, which matter only once something uses them.
        self._unread: dict[tuple[str, Any], Cursor] = {}
        self._missed: set[tuple[str, Any]] = set()
        for cursor in includes.cursors:
            try:
                self._take(cursor)
            except InputError as error:
                findings.note(error)
                findings.unread.add(cursor.block.name.split("_")[0])
        for inclusion, record in includes.inclusions:
            assert inclusion.parent
            inclusion.matrix, inclusion.shift = inclusion.parent.matrix, inclusion.parent.shift
            if record and record.tranid:
                with self.attempt(record):
                    matrix, shift = affine(self.find("transformation", record, "tranid"))
                    inclusion.matrix, inclusion.shift = inclusion.matrix @ matrix, inclusion.points(shift)

    def _take(self, cursor: Cursor) -> None:
        name = cursor.block.name
        if not (found := look_up(name)):
            return self._pass_over(cursor)
        is_part = found[0].name in ("PART", "PART_COMPOSITE")
        defines = ("part", "part") if is_part else defined_by(name)
        is_function = found[0].name == "DEFINE_FUNCTION"
        defines = ("function", "curve") if is_function else defines
        for record in self._reader.read(*found, cursor):
            if record.keyword.name == "PART_COMPOSITE":
                self._use(record)
                record = self._as_part(record)
            if is_function:
                # It cannot stand for a curve.
                self._unread.setdefault(("curve", record.fid), cursor)
            self._records[record.keyword.name].append(record)
            if is_part or not defines:
                self._use(record)
            if defines:
                field = next(field for field in record.keyword.fields if field != "title")
                earlier = self.defined[defines[0]].setdefault(getattr(record, field), [])
                if earlier and not ("COLLECT" in record.options and "COLLECT" in earlier[0].options):
                    raise record.error(field, f"this {defines[0]} is defined at {earlier[0].place()} too.")
                earlier.append(record)

    def _as_part(self, composite: Record) -> Record:
        """With a section of its own, which has all its thickness. `plies` are materials and thicknesses."""
        columns, stems = composite.columns, ("mid", "thick")
        mids, thicks = (
            np.column_stack([columns[f"{stem}{n}"] for n in (1, 2) if f"{stem}{n}" in columns]).ravel()
            for stem in stems
        )
        plies = [
            (mid, thick) for mid, thick in zip(mids.tolist(), thicks.tolist(), strict=True) if mid or thick
        ]
        if not plies or min(thick for _, thick in plies) <= 0:
            raise composite.error("pid", "it needs one ply or more, each with a thickness above zero.")
        part, section = (
            Record(KEYWORDS[name], composite.options, composite.cursor) for name in ("PART", "SECTION_SHELL")
        )
        key = f"of composite {composite.pid}"
        part.values = composite.values | {"secid": key, "mid": plies[0][0], "plies": plies}
        section.values = composite.values | {"secid": key, "nip": len(plies), "t1": float(thicks.sum())}
        part.card_lines = section.card_lines = composite.card_lines
        self.defined["section"][key] = [section]
        return part

    def _use(self, record: Record) -> None:
        while record.lacks:
            self.findings.lack(*record.lacks.pop(0))

    def _pass_over(self, cursor: Cursor) -> None:
        name, place = cursor.block.name, cursor.place()
        if name.startswith(HARMLESS):
            return self.findings.warn(f"*{name} asks for output or tuning that impactfe lacks.", place)
        if name.startswith(IDLE):
            return self.findings.warn(f"*{name} is not supported, but cannot act on its own.", place)
        if defines := defined_by(name):
            stub = keyword(name, "", TITLE, f"key:{defines[1]} - - - - - - -")
            try:
                key = self._reader.first(stub, frozenset(name.split("_")), cursor).key
            except InputError:
                key = None
            if key and (defines[0], key) not in self._unread:
                self._unread[defines[0], key] = cursor
                return None
        self.findings.unread.add(name.split("_")[0])
        return self.findings.lack(f"*{name} is not supported.", place)

    def list_lacks_of_parts(self) -> None:
        """For a deck whose reading has stopped short of them."""
        for part in self.all("PART"):
            for noun, field in (("material", "mid"), ("section", "secid"), ("equation of state", "eosid")):
                key = getattr(part, field)
                if key in self.defined[noun] or (noun, key) in self._unread:
                    with self.attempt(part):
                        self.find(noun, part, field)

    def tell_of_unread(self) -> None:
        for records in self._records.values():
            for text, place in (lack for record in records for lack in record.lacks):
                self.findings.warn(f"{text} Nothing that is read uses this card.", place)
        for key, cursor in self._unread.items():
            if key not in self._missed:
                text = f"*{cursor.block.name} is not supported, but nothing that is read uses it."
                self.findings.warn(text, cursor.place(cursor.block.line))

    def all(self, *names: str) -> list[Record]:
        """In the order of the deck."""
        found = [record for name in names for record in self._records.get(name, ())]
        return sorted(found, key=lambda record: record.cursor.order) if len(names) > 1 else found

    def control(self, name: str) -> Record:
        """The last of a keyword's cards, or a record of its defaults."""
        if records := self.all(name):
            for earlier in records[:-1]:
                if earlier.values != records[-1].values:
                    self.findings.warn(
                        f"*{name} is replaced by that at {records[-1].place()}.", earlier.place()
                    )
            return records[-1]
        found = look_up(name)
        assert found
        return Record(*found, Cursor.at_top(name, self.path))

    def find(self, noun: str, user: Record, field: str, key: Any = None) -> Record:
        """The definition that a field names. `key` is for an id that is not the field's plain value."""
        return self.find_all(noun, user, field, key)[0]

    def function(self, user: Record, field: str, key: int) -> Record:
        self._missed.add(("curve", key))
        return self.find("function", user, field, key)

    def find_all(self, noun: str, user: Record, field: str, key: Any = None) -> list[Record]:
        key = getattr(user, field) if key is None else key
        if records := self.defined[noun].get(key):
            for record in records:
                self._use(record)
            return records
        if cursor := self._unread.get((noun, key)):
            self._missed.add((noun, key))
            raise Unsupported(f"*{cursor.block.name} is not supported.", cursor.place(cursor.block.line))
        raise user.missing(field, noun, key)

    @contextmanager
    def placing(self, record: Record) -> Iterator[None]:
        """Gives a record's place to the faults that the Model's own classes find."""
        try:
            yield
        except ParameterError as error:
            raise record.error("", " ".join(problem.message for problem in error.problems)) from None
        except (ArithmeticError, LinAlgError):
            raise record.error("", "its numbers are too large or too small to work with.") from None

    @contextmanager
    def attempt(self, record: Record, idle: bool = False) -> Iterator[None]:
        """Lists an item that cannot be built, and goes on. Nothing is held against one that is `idle`."""
        findings = self.findings
        if idle:
            self.findings = Findings()
        try:
            with self.placing(record):
                yield
        except InputError as fault:
            self.findings.note(fault)
        finally:
            self.findings = findings

    def each(self, build: Callable[[Record], object], *names: str) -> None:
        for record in self.all(*names):
            with self.attempt(record):
                build(record)

    def warn(self, record: Record, field: str, text: str) -> None:
        self.findings.warn(record.say(field, text), record.place(field))

    def lack(self, record: Record, field: str, text: str) -> None:
        """For a field that the item can be built without."""
        self.findings.lack(record.say(field, text), record.place(field))

    def substitute(self, record: Record, text: str) -> None:
        """Another formulation stands in for the one asked for."""
        self.findings.warn(text, record.place())
