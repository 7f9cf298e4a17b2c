"""The arithmetic of *PARAMETER_EXPRESSION, by recursive descent. Whole numbers stay whole, as in Fortran."""

import math
import re
from collections.abc import Callable

from . import limits

Value = int | float

_TOKEN = re.compile(r"\s*((?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?|&?[A-Z_]\w*|\*\*|[-+*/^%(),])", re.ASCII)
_LARGEST_WHOLE = 2**63


def _nearest(x: Value) -> int:
    return int(math.copysign(math.floor(abs(x) + 0.5), x))


def _remainder(a: Value, b: Value) -> Value:
    return _like(math.fmod(a, b), a, b)


def _step(x: Value, start: Value, before: Value, end: Value, after: Value) -> float:
    share = min(max((x - start) / (end - start), 0.0), 1.0)
    return before + (after - before) * share * share * (3 - 2 * share)


def _like(result: float, *arguments: Value) -> Value:
    return int(result) if all(isinstance(argument, int) for argument in arguments) else float(result)


_FUNCTIONS: dict[str, Callable[..., Value]] = {
    name.upper(): getattr(math, name)
    for group in ("sin cos tan asin acos atan atan2", "sinh cosh tanh asinh acosh atanh", "sqrt exp log10")
    for name in group.split()
} | {
    "LOG": lambda x: math.log(x),
    "CSC": lambda x: 1 / math.sin(x),
    "SEC": lambda x: 1 / math.cos(x),
    "CTN": lambda x: 1 / math.tan(x),
    "ABS": abs,
    "MIN": lambda *values: _like(min(values), *values),
    "MAX": lambda *values: _like(max(values), *values),
    "MOD": lambda a, b: _remainder(_nearest(a), _nearest(b)),
    "SIGN": lambda a, b: abs(a) if b >= 0 else -abs(a),
    "INT": math.trunc,
    "AINT": lambda x: float(math.trunc(x)),
    "NINT": _nearest,
    "ANINT": lambda x: float(_nearest(x)),
    "FLOAT": lambda x: float(x),
    "IF": lambda x, below, at, above: below if x < 0 else above if x > 0 else at,
    "STEP": _step,
}


def evaluate(text: str, lookup: Callable[[str], Value], warn: Callable[[str], None]) -> Value:
    """Raises ValueError with the cause. `warn` hears of what LS-DYNA reads otherwise than a person might."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise ValueError(f"it has {len(text):,} characters, and the limit is {limits.EXPRESSION_LENGTH:,}")
    parser = _Parser(_tokens(text.upper().strip()), lookup, warn)
    try:
        value = parser.sum()
    except ZeroDivisionError:
        raise ValueError("it divides by zero") from None
    except OverflowError:
        raise ValueError("a number in it is too large") from None
    parser.expect("")
    return value


def _tokens(text: str) -> list[str]:
    tokens, at = [], 0
    while at < len(text):
        if not (match := _TOKEN.match(text, at)):
            raise ValueError(f"{text[at:].lstrip()[0]!r} has no meaning in an expression")
        tokens.append(match[1])
        at = match.end()
    return tokens


def _bounded(value: Value) -> Value:
    if not abs(value) < (_LARGEST_WHOLE if isinstance(value, int) else math.inf):
        raise OverflowError
    return value


class _Parser:
    def __init__(
        self, tokens: list[str], lookup: Callable[[str], Value], warn: Callable[[str], None]
    ) -> None:
        self._ahead = ["", *reversed(tokens)]
        self._lookup, self._warn = lookup, warn
        self._depth = 0

    def _take(self, *choices: str) -> str:
        return self._ahead.pop() if self._ahead[-1] in choices else ""

    def expect(self, token: str) -> None:
        if (found := self._ahead.pop()) != token:
            raise ValueError(f"{found!r} is out of place" if found else f"a {token!r} is missing")

    def sum(self) -> Value:
        value = self._product()
        while operator := self._take("+", "-"):
            value = _bounded(value + self._product() * (1 if operator == "+" else -1))
        return value

    def _product(self) -> Value:
        value = self._power()
        while operator := self._take("*", "/", "%"):
            right = self._power()
            if operator == "*":
                value = _bounded(value * right)
            elif right == 0:
                raise ZeroDivisionError
            else:
                value = _remainder(value, right) if operator == "%" else self._quotient(value, right)
        return value

    def _quotient(self, a: Value, b: Value) -> Value:
        if not (isinstance(a, int) and isinstance(b, int)):
            return _bounded(a / b)
        whole = abs(a) // abs(b) * (1 if a * b > 0 else -1)
        if a % b:
            self._warn(f"{a}/{b} is {whole}, since both are whole numbers. Write {a}.0/{b} for a fraction.")
        return whole

    def _power(self) -> Value:
        self._depth += 1
        if self._depth > limits.EXPRESSION_DEPTH:
            raise ValueError(f"it is nested more than {limits.EXPRESSION_DEPTH} deep, which is the limit")
        sign = 1
        while operator := self._take("+", "-"):
            sign *= 1 if operator == "+" else -1
        value = sign * self._atom()
        if self._take("**", "^"):
            base, exponent = value, self._power()
            if base < 0 and exponent % 1:
                raise ValueError(f"{base:g} has no power {exponent:g}")
            if sign < 0 and exponent % 2 == 0:
                self._warn("A minus sign binds more tightly than a power, as in LS-DYNA: -3**2 is 9.")
            value = _bounded(_like(float(base) ** exponent, base, exponent))
        self._depth -= 1
        return value

    def _atom(self) -> Value:
        token = self._ahead.pop()
        if token == "(":
            value = self.sum()
            self.expect(")")
            return value
        if not token or token[0] in "*/^%),":
            raise ValueError(f"{token!r} is out of place" if token else "it ends where a value should come")
        if token[0] in "0123456789.":
            return _bounded(int(token) if token.isdigit() else float(token.replace("D", "E")))
        return self._call(token) if self._take("(") else self._lookup(token.lstrip("&"))

    def _call(self, name: str) -> Value:
        if name not in _FUNCTIONS:
            raise ValueError(f"there is no function {name}. There are {', '.join(sorted(_FUNCTIONS))}")
        arguments = [self.sum()]
        while self._take(","):
            arguments.append(self.sum())
        self.expect(")")
        try:
            return _bounded(_FUNCTIONS[name](*arguments))
        except TypeError:
            raise ValueError(f"{name} does not take {len(arguments)} arguments") from None
        except ValueError:
            raise ValueError(f"{name} has no value at {', '.join(map(str, arguments))}") from None
