"""The disk cache of kernels, keyed on all the source that goes into each.

Numba's own key covers only the kernel's file, so it would run stale code after a callee changed. It also
shares one index between a kernel's signatures, over which processes that start together race.
"""

import ast
import contextlib
import functools
import hashlib
import importlib.util
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from numba.core import caching, types
from numba.core.runtime import rtsys

from . import jit
from .pinned_lowering import PinnedType
from .processor import LANE_COUNT

_RELATIVE_IMPORT = re.compile(r"^from \.[\w.]* import (?:\([^)]*\)|.*)", re.MULTILINE)
_PACKAGE = __name__.removesuffix("numerics.cache")
_COMPILER = (f"{__package__}.compiler", f"{__package__}.lowering")


@functools.cache
def _source(module: str) -> str:
    path = getattr(sys.modules.get(module), "__file__", None)
    return Path(path).read_text(encoding="utf-8") if path else ""


@functools.cache
def _imports(module: str) -> list[str]:
    """The modules of its package that it imports from, and those that it imports by name."""
    found = []
    for statement in _RELATIVE_IMPORT.findall(_source(module)):
        node: Any = ast.parse(statement).body[0]
        home = importlib.util.resolve_name(
            "." * node.level + (node.module or ""), sys.modules[module].__package__
        )
        members = [f"{home}.{each.name}" for each in node.names if f"{home}.{each.name}" in sys.modules]
        found += members + [home] * (len(members) < len(node.names))
    return found


def _with_imports(modules: list[str]) -> set[str]:
    found: set[str] = set()
    while modules:
        module = modules.pop()
        if module not in found:
            found.add(module)
            modules += _imports(module)
    return found


def _classes(argument_types: Any) -> Iterator[type]:
    """The NamedTuples among the arguments, whose methods are compiled into the kernel."""
    for argument in argument_types:
        if isinstance(argument, types.BaseNamedTuple):
            yield argument.instance_class
        if isinstance(argument, types.BaseTuple):
            yield from _classes(argument)
        if isinstance(argument, PinnedType):
            yield from (PinnedType, *_classes([argument.contents]))


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


@functools.cache
def _source_digest(module: str) -> str:
    return hashlib.sha256(_source(module).encode()).hexdigest()


def _require(owner: Any, *names: str) -> None:
    """The cache rests on private parts of Numba. AttributeError says that one has gone."""
    for name in names:
        getattr(owner, name)


class KernelCache(caching.FunctionCache):
    def __init__(self, function: Any) -> None:
        super().__init__(function)
        _require(self, "_py_func", "_cache_path", "_load_overload")
        _require(self._impl, "check_cachable", "reduce", "locator")
        _require(caching.IndexDataCacheFile, "_data_name", "_save_data", "_save_index")

    def _select(self, signature: Any, codegen: Any) -> None:
        classes = [(owner.__module__, owner.__qualname__) for owner in _classes(signature)]
        modules = _with_imports([self._py_func.__module__, *_COMPILER, *(module for module, _ in classes)])
        variant = _digest(str(signature), classes, codegen.magic_tuple(), LANE_COUNT, sys.version_info[:2])
        self._cache_file = caching.IndexDataCacheFile(
            cache_path=self._cache_path,
            filename_base=f"{self._py_func.__module__}.{self._py_func.__name__}-{variant}",
            source_stamp=_digest([_source_digest(module) for module in sorted(modules)]),
        )

    def _index_key(self, signature: Any, codegen: Any) -> str:
        return "kernel"

    def load_overload(self, signature: Any, target_context: Any) -> Any:
        self._select(signature, target_context.codegen())
        found = None
        # A damaged entry, whatever it raises, costs a compilation and nothing else.
        try:
            # Numba's own method first loads all that a compilation needs, which takes half a second.
            rtsys.initialize(target_context)
            found = self._load_overload(signature, target_context)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
        if found is None:
            for listener in jit.listeners:
                listener()
        return found

    def save_overload(self, signature: Any, data: Any) -> None:
        self._select(signature, data.codegen)
        # Nothing tells when a user's script has changed, so what holds a law of theirs is not kept.
        ours = all(owner.__module__.startswith(_PACKAGE) for owner in _classes(signature))
        if ours and self._impl.check_cachable(data):
            with contextlib.suppress(OSError):
                self._impl.locator.ensure_cache_path()
                # The code goes first, so that a fresh index never points at stale code.
                name = self._cache_file._data_name(1)
                self._cache_file._save_data(name, self._impl.reduce(data))
                self._cache_file._save_index({"kernel": name})
