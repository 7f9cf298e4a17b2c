"""Numba's compiler without the work that plain arithmetic does not need. This rests on its private parts."""

import gc
import operator
from types import CodeType
from typing import Any, ClassVar

from numba.core import compiler, typed_passes, untyped_passes
from numba.core.compiler_machinery import PassManager, register_pass

from .libraries import Fragment, KernelLibrary
from .statements import Statements


class _Typing:
    """Numba's typing context, which would try all its rules for an operator at every visit to every use."""

    _known: ClassVar[dict[Any, Any]] = {}

    def __init__(self, context: Any) -> None:
        self._context = context

    def __getattr__(self, name: str) -> Any:
        return getattr(self._context, name)

    def resolve_function_type(self, function: Any, arguments: Any, keywords: Any) -> Any:
        own = getattr(function, "typing_key", function)
        is_operator = getattr(own, "__module__", None) == operator.add.__module__
        # What a compiled function resolves to depends on its caller's flags too.
        if keywords or not (is_operator or isinstance(own, type)):
            return self._context.resolve_function_type(function, arguments, keywords)
        key = (function, *arguments)
        if (found := self._known.get(key)) is None:
            found = self._known[key] = self._context.resolve_function_type(function, arguments, keywords)
        return found


@register_pass(mutates_CFG=True, analysis_only=False)
class _Inference(typed_passes.NopythonTypeInference):
    _name = "impactfe_inference"

    def run_pass(self, state: Any) -> Any:
        context, state.typingctx = state.typingctx, _Typing(state.typingctx)
        try:
            return super().run_pass(state)
        finally:
            state.typingctx = context


@register_pass(mutates_CFG=True, analysis_only=False)
class _Lowering(typed_passes.NativeLowering):
    _name = "impactfe_lowering"
    lowering_class = Statements


# The others serve closures, expressions of whole arrays, and the counting of references.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.RewriteSemanticConstants,
    untyped_passes.DeadBranchPrune,
    untyped_passes.GenericRewrites,
    untyped_passes.ReconstructSSA,
    _Inference,
    typed_passes.PreLowerStripPhis,
    typed_passes.InlineOverloads,
    _Lowering,
    typed_passes.NoPythonBackend,
)


class KernelCompiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        if self.state.library is None and not self.state.flags.nrt and self.state.flags.release_gil:
            self.state.library = KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
            self.state.library.enable_object_caching()
        # The collector would go through the compiler's millions of live objects again and again.
        was_enabled = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if was_enabled:
                gc.enable()

    def define_pipelines(self) -> Any:
        constants = self.state.func_id.code.co_consts
        if self.state.flags.nrt or any(isinstance(each, CodeType) for each in constants):
            return super().define_pipelines()
        passes = PassManager("nopython")
        for each in _PASSES:
            passes.add_pass(each, each.name())
        passes.finalize()
        return [passes]


class FormulaCompiler(KernelCompiler):
    def compile_extra(self, function: Any) -> Any:
        # Printing, as from a user's law, does need Python's objects.
        if "print" not in function.__code__.co_names:
            self.state.library = Fragment(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
