"""The LLVM modules of formulas and kernels, each worked on once. This rests on Numba's private parts.

Numba would optimise each formula and make machine code of it, and do both again in every formula that calls
it. Only the kernel's own machine code ever runs.
"""

from collections.abc import Iterable
from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, config


def _link(module: Any, libraries: Iterable[Any]) -> None:
    """Adds these, and all that they call."""
    found = list(dict.fromkeys(libraries))
    for library in found:
        if isinstance(library, Fragment):
            found += [each for each in dict.fromkeys(library._linking_libraries) if each not in found]
    # LLVM takes a function of Numba's own only if it has met a call of it, so those come last.
    for library in sorted(found, key=lambda each: not isinstance(each, Fragment)):
        own = library._final_module if isinstance(library, Fragment) else library._get_module_for_linking()
        module.link_in(own, preserve=True)


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Nothing is optimised before the kernel is whole."""
        module.data_layout = self._codegen._data_layout


class Fragment(_Library):
    """Code that can be linked into a kernel, and cannot be run by itself."""

    # Numba's description of its function, if that cannot raise.
    infallible: Any = None

    def finalize(self) -> None:
        self._finalized = True

    def _get_module_for_linking(self) -> Any:
        """For a caller that Numba compiles in its own way."""
        module = self._final_module.clone()
        _link(module, self._linking_libraries)
        for function in module.functions:
            if not function.is_declaration and function.linkage == llvm.Linkage.external:
                function.linkage = "linkonce_odr"
        return module

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return self

    def set_env(self, name: str, environment: Any) -> None:
        """A formula has no use for Python's objects."""


class KernelLibrary(_Library):
    """Of a kernel that counts no references."""

    def finalize(self) -> None:
        module = self._final_module
        entries = {each.name for each in module.functions if each.name.startswith("_ZN7cpython")}
        _link(module, self._linking_libraries)
        # What only this kernel can call is dropped once it is inlined, and is never optimised by itself.
        for function in module.functions:
            if not function.is_declaration and function.name not in entries:
                function.linkage = "internal"
        builder = self._codegen._pass_builder(opt=min(config.OPT, 2))
        builder.getModulePassManager().run(module, builder)
        self._finalize_final_module()
