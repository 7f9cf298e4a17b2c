"""*PARAMETER and *PARAMETER_EXPRESSION: named values, their scopes, and --set."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping

from ....numerics.errors import InputError, suggest
from ...text import fortran_number
from . import limits
from .blocks import Cursor, Inclusion, shown
from .expressions import Value, evaluate
from .findings import Findings

_DECLARATION = re.compile(r"([RIC])\s*([A-Z_][\w]*)", re.ASCII)
_CONSTANTS = {"PI": math.pi, "DTOR": math.pi / 180, "RTOD": 180 / math.pi}
# Sums and products of such numbers stay finite.
LARGEST_REAL, LARGEST_WHOLE = 1e100, 10**15
OPTIONS = frozenset({"EXPRESSION", "LOCAL", "MUTABLE", "NOECHO", "TYPE"})


class ParameterTable:
    """A name means what it meant where it is used, or failing that, its first definition further on."""

    def __init__(self, overrides: Mapping[str, str], findings: Findings) -> None:
        self._overrides = {name.upper().lstrip("&"): (name, text) for name, text in overrides.items()}
        self._findings = findings
        # By the file that a name is local to, if any: where it was given each value.
        self._values: dict[tuple[Inclusion | None, str], list[tuple[int, Value | str]]] = {}
        self._mutable: set[str] = set()
        self.duplication = 1

    def value(self, name: str, cursor: Cursor) -> Value | str:
        scope: Inclusion | None = cursor.inclusion
        while scope and (scope, name) not in self._values:
            scope = scope.parent
        if history := self._values.get((scope, name)):
            return history[max(bisect_right(history, cursor.order, key=lambda entry: entry[0]) - 1, 0)][1]
        if name in _CONSTANTS:
            return _CONSTANTS[name]
        raise ValueError(f"there is no parameter {shown(name)}. Define it first, under *PARAMETER")

    def evaluate(self, text: str, cursor: Cursor, **variables: float) -> Value:
        def lookup(name: str) -> Value:
            value = variables[name] if name in variables else self.value(name, cursor)
            if isinstance(value, str):
                raise ValueError(f"the parameter {name} is text, not a number")
            return value

        return evaluate(text, lookup, lambda warning: self._findings.warn(warning, cursor.place()))

    def resolve(self, text: str, cursor: Cursor) -> Value | str:
        """What a field with &name, -&name or <expression> stands for."""
        if text.startswith("<") and text.endswith(">"):
            return self.evaluate(text[1:-1], cursor)
        if re.fullmatch(r"&\w+", text):
            return self.value(text[1:].upper(), cursor)
        return self.evaluate(text, cursor)

    def fill(self, text: str, cursor: Cursor) -> str:
        """A file's name, with the parameters in it replaced."""

        def replacement(match: re.Match[str]) -> str:
            try:
                return str(self.value(match[1].upper(), cursor))
            except ValueError:
                return match[0]

        return re.sub(r"&(\w+)\^?", replacement, text)

    def read(self, cursor: Cursor) -> None:
        options = cursor.block.name.split("_")[1:]
        is_expression = "EXPRESSION" in options
        # The third field of *PARAMETER_TYPE says what kind of id it is, for a pre-processor.
        entries = _expressions(cursor) if is_expression else _pairs(cursor, 2 if "TYPE" in options else None)
        for line, declaration, text in entries:
            if not (match := _DECLARATION.fullmatch(declaration.upper())):
                raise cursor.error(
                    f"{shown(declaration)} does not declare a parameter. Write R, I or C, then its name.",
                    line,
                )
            kind, name = match.groups()
            setting, text = self._overrides.get(name, ("", text))
            try:
                value = self._typed(kind, text, cursor)
            except ValueError as error:
                if setting:
                    raise InputError(f"{error}. Give a plain number.", f"--set {setting}={text}") from None
                raise cursor.error(f"{name} = {shown(text)}: {error}.", line) from None
            scope = cursor.inclusion if "LOCAL" in options else None
            history = self._values.setdefault((scope, name), [])
            if not history and "MUTABLE" in options:
                self._mutable.add(name)
            if not history or history[-1][1] == value or self._redefines(name, cursor, line):
                history.append((cursor.order, value))

    def _typed(self, kind: str, text: str, cursor: Cursor) -> Value | str:
        if kind == "C":
            if (
                len(text) > limits.EXPRESSION_LENGTH
                or len(filled := self.fill(text, cursor)) > limits.EXPRESSION_LENGTH
            ):
                raise ValueError(f"it passes the limit of {limits.EXPRESSION_LENGTH:,} characters")
            return filled
        value = fortran_number(text or "0") if not cursor.block.name.count("EXPRESSION") else None
        if value is None:
            value = self.evaluate(text.removeprefix("<").removesuffix(">"), cursor)
        if not abs(value) < (LARGEST_WHOLE if kind == "I" else LARGEST_REAL):
            raise ValueError("it is too large")
        if kind == "I" and value % 1:
            self._findings.warn(f"{value:g} is cut to {int(value)} for an integer parameter.", cursor.place())
        return int(value) if kind == "I" else float(value)

    def _redefines(self, name: str, cursor: Cursor, line: int) -> bool:
        """By the flag of *PARAMETER_DUPLICATION."""
        if name in self._mutable:
            return True
        if self.duplication == 3:
            raise cursor.error(f"{name} is defined twice, which *PARAMETER_DUPLICATION forbids.", line)
        if self.duplication in (1, 2):
            holds = "first" if self.duplication == 1 else "new"
            self._findings.warn(f"{name} is defined again, and its {holds} value holds.", cursor.place(line))
        return self.duplication in (2, 4)

    def defines(self, name: str) -> bool:
        return any(own == name for _, own in self._values)

    def refuse_unused_overrides(self, *settings: str) -> None:
        """`settings` are names that have a meaning without a parameter."""
        known = dict.fromkeys(name for _, name in self._values)
        for name, (setting, text) in self._overrides.items():
            if name not in (*known, *settings):
                raise InputError(
                    f"the deck has no *PARAMETER {setting!r}. {suggest(setting, known)}",
                    f"--set {setting}={text}",
                )


def _pairs(cursor: Cursor, most_cells: int | None) -> Iterator[tuple[int, str, str]]:
    width = 20 if cursor.layout == "long" else 10
    while (line := cursor.filled()) is not None:
        line = line.partition("$")[0]
        cells = (
            line.split(",") if "," in line else [line[at : at + width] for at in range(0, 8 * width, width)]
        )
        cells = [cell.strip() for cell in cells[:most_cells]] + [""]
        for declaration, text in zip(cells[::2], cells[1::2], strict=False):
            if declaration or text:
                yield cursor.line, declaration, text


def _expressions(cursor: Cursor) -> Iterator[tuple[int, str, str]]:
    """A line whose first field is blank continues the one before."""
    width = 20 if cursor.layout == "long" else 10
    found: list[tuple[int, str, list[str]]] = []
    while (line := cursor.filled()) is not None:
        line = line.partition("$")[0]
        head, comma, tail = line.partition(",")
        is_free = comma and re.fullmatch(r"[RIC] *\w+", head.strip().upper()) and len(head.strip()) <= width
        declaration, text = (head, tail) if is_free else (line[:width], line[width:])
        if found and not declaration.strip():
            found[-1][2].append(text.strip())
        else:
            found.append((cursor.line, declaration.strip(), [text.strip()]))
    for number, declaration, pieces in found:
        yield number, declaration, "".join(pieces)
