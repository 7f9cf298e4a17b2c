"""Hands marked functions to Numba."""

import warnings
from collections.abc import Callable
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, overload_method, register_jitable

from . import jit, lowering, tile_lowering  # noqa: F401
from .atomics import TASK, address_of
from .pipeline import FormulaCompiler, KernelCompiler
from .threads import run_chunks

# Fused multiply-add is the only licence taken: every other fast-math flag can hide a NaN.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": set(lowering.FLAGS), "no_cfunc_wrapper": True}
# Without the runtime there is no reference counting, whose atomic operations would stall the threads.
_INNER = _OPTIONS | {"_nrt": False, "forceinline": True, "pipeline_class": FormulaCompiler}
_method_names: set[str] = set()


def register_pending() -> None:
    while jit.pending_inlines:
        register_jitable(**_INNER)(jit.pending_inlines.pop())
    while jit.pending_methods:
        name = jit.pending_methods.pop().__name__
        if name not in _method_names:
            _method_names.add(name)
            _register_method(name)


def _register_method(name: str) -> None:
    @overload_method(types.BaseNamedTuple, name, jit_options=_INNER, strict=False)
    def resolve(owner: Any, *arguments: Any) -> Any:
        function = getattr(owner.instance_class, name)
        return lambda owner, *arguments: function(owner, *arguments)


def build(function: Callable[..., Any], threaded: bool) -> Any:
    outer = _chunk_loop(function) if threaded else function
    allocates = "np" in outer.__code__.co_names
    dispatcher = numba.njit(outer, nogil=True, _nrt=allocates, pipeline_class=KernelCompiler, **_OPTIONS)
    try:
        from .cache import KernelCache

        dispatcher._cache = KernelCache(function)
    except RuntimeError:
        pass  # There is nowhere to write, so the kernel is compiled in each process.
    except (ImportError, AttributeError, TypeError):
        warnings.warn(
            f"Numba {numba.__version__} lacks the cache interface that impactfe uses, so every run compiles "
            "its kernels anew. Install the version of Numba that impactfe requires.",
            RuntimeWarning,
            stacklevel=1,
        )
    return dispatcher


def _chunk_loop(function: Callable[..., Any]) -> Callable[..., Any]:
    body = numba.njit(function, no_cpython_wrapper=True, **_INNER)

    @intrinsic
    def task_for(typing: Any, arguments: Any) -> Any:
        """The address of a function that runs one chunk."""
        call = typing.resolve_function_type(types.Dispatcher(body), (types.int64, *arguments), {})

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            compiled = body.overloads[call.args]
            context.add_linking_libs([compiled.library])
            task = ir.Function(builder.module, TASK, f"{compiled.fndesc.mangled_name}.task")
            task.linkage = "internal"
            task.attributes.add("noinline")
            inner = ir.IRBuilder(task.append_basic_block())
            address = inner.inttoptr(task.args[1], context.get_value_type(arguments).as_pointer())
            given = [task.args[0], *cgutils.unpack_tuple(inner, inner.load(address))]
            context.call_internal_no_propagate(inner, compiled.fndesc, call, given)
            inner.ret_void()
            return builder.ptrtoint(task, ir.IntType(64))

        return types.int64(arguments), emit

    def loop(board: int, count: int, arguments: tuple[Any, ...]) -> None:
        run_chunks(board, task_for(arguments), address_of(arguments), count)

    # Cached kernels meet in one process, where their symbols must differ.
    loop.__qualname__ = f"{function.__module__}.{function.__qualname__}.loop"
    return loop
