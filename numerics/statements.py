"""Writes the statements of kernels in few LLVM instructions. This rests on Numba's private parts.

Numba takes each tuple apart at every call, and copies each array's description to the stack at every use.
LLVM undoes all that, but writing and undoing it would be a third of the time to compile.
"""

import operator
from collections import Counter
from typing import Any

from numba.core import analysis, callconv, cgutils, datamodel, ir, lowering, types
from numba.core.datamodel import models

from .lowering import LaneType, TensorType, item_address

_PACKAGE = __name__.removesuffix("numerics.statements")
_ARITHMETIC = {
    getattr(operator, name)
    for name in ["add", "sub", "mul", "truediv", "iadd", "isub", "imul", "lt", "le", "gt", "ge"]
}
_NUMBERS = (LaneType, TensorType, types.Float, types.Integer)


class _Whole:
    """A tuple that is passed and returned as one value."""

    def get_argument_type(self: Any) -> Any:
        return self.get_value_type()

    def as_argument(self, builder: Any, value: Any) -> Any:
        return value

    get_return_type = get_argument_type
    from_argument = as_return = from_return = as_argument


def _pass_whole(kind: type, usual: type) -> None:
    """The tuples of other users of Numba stay as they are."""
    whole = type(f"Whole{usual.__name__}", (_Whole, usual), {})

    def model(manager: Any, own: Any) -> Any:
        return (whole if own.instance_class.__module__.startswith(_PACKAGE) else usual)(manager, own)

    datamodel.default_manager.register(kind, model)


_pass_whole(types.NamedTuple, models.TupleModel)
_pass_whole(types.NamedUniTuple, models.UniTupleModel)


class Statements(lowering.Lower):
    """For code that counts no references."""

    def _find_singly_assigned_variable(self) -> None:
        """A variable needs no place on the stack if it is set once, on the way to all its uses."""
        blocks, flow = self.blocks, analysis.compute_cfg_from_blocks(self.blocks)
        counts = Counter(each.target.name for own in blocks.values() for each in own.find_insts(ir.Assign))
        uses = analysis.compute_use_defs(blocks)
        home = {name: label for label, names in uses.defmap.items() for name in names if counts[name] == 1}
        for label, names in uses.usemap.items():
            before = flow.dominators().get(label, ())
            for name in names & home.keys():
                # The blocks are written in the order of their labels.
                if home[name] >= label or home[name] not in before:
                    del home[name]
        self._singly_assigned_vars = home.keys() - analysis.must_use_alloca(blocks)
        self._blk_local_varmap: dict[str, Any] = {}

    def lower_inst(self, statement: Any) -> None:
        """Numba would first put each into words, for its debugger."""
        if isinstance(statement, ir.Assign):
            name = statement.target.name
            self.storevar(self.lower_assign(self.typeof(name), statement), name)
        else:
            super().lower_inst(statement)

    def post_lower(self) -> None:
        super().post_lower()
        ends = [block.terminator for block in self.function.blocks if block.is_terminated]
        codes = {getattr(end.return_value, "constant", None) for end in ends if end.opname == "ret"}
        if codes <= {callconv.RETCODE_OK.constant, callconv.RETCODE_NONE.constant}:
            self.library.infallible = self.fndesc

    def _lower_call_normal(self, function: Any, expression: Any, call: Any) -> Any:
        """A formula that cannot raise needs no check of how it ended."""
        builder, found = self.builder, self.context.get_function(function, call)
        arguments = self.fold_call_args(function, call, expression.args, expression.vararg, expression.kws)
        arguments = [self.loadvar(expression.func.name), *arguments] if call.recvr else arguments
        libraries = getattr(found, "libs", ())
        own = getattr(libraries[0], "infallible", None) if libraries else None
        if own is None or isinstance(call.return_type, types.Optional):
            return found(builder, arguments, self.loc)
        self.context.add_linking_libs(libraries)
        callee = self.context.declare_function(self.module, own)
        result, error = cgutils.alloca_once(builder, callee.args[0].type.pointee), callee.args[1].type
        packed = self.context.get_arg_packer(own.argtypes).as_arguments(builder, arguments)
        builder.call(callee, [result, error(None), *packed])
        return self.context.get_returned_value(builder, call.return_type, builder.load(result))

    def _value(self, variable: Any, kind: Any) -> Any:
        return self.context.cast(self.builder, self.loadvar(variable.name), self.typeof(variable.name), kind)

    def lower_binop(self, result: Any, expression: Any, operation: Any) -> Any:
        """Numba would look for a form with constant operands, which only a power has."""
        call = self.fndesc.calltypes[expression]
        if operation not in _ARITHMETIC or not all(isinstance(each, _NUMBERS) for each in call.args):
            return super().lower_binop(result, expression, operation)
        operands = [self._value(expression.lhs, call.args[0]), self._value(expression.rhs, call.args[1])]
        value = self.context.get_function(operation, call)(self.builder, operands)
        return self.context.cast(self.builder, value, call.return_type, result)

    def _item(self, array: Any, index: Any, call: Any) -> Any:
        """The address of one number in an array, or None if the index picks something else."""
        kind, given = call.args[:2]
        kinds = list(given) if isinstance(given, types.BaseTuple) else [given]
        if not (
            type(kind) is types.Array
            and kind.aligned
            and isinstance(kind.dtype, types.Number)
            and len(kinds) == kind.ndim
            and all(isinstance(each, types.Integer) for each in kinds)
            and not self.context.enable_boundscheck
        ):
            return None
        index = self._value(index, given)
        indices = cgutils.unpack_tuple(self.builder, index) if isinstance(given, types.BaseTuple) else [index]
        values = [self.loadvar(array.name), *indices]
        return item_address(self.context, self.builder, [kind, *kinds], values, wraparound=True)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        if (address := self._item(array, index, call)) is None:
            return super().lower_getitem(result, expression, array, index, call)
        return self.context.cast(self.builder, self.builder.load(address), call.args[0].dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        if (address := self._item(array, index, call)) is None:
            return super().lower_setitem(array, index, value, call)
        return self.builder.store(self._value(value, call.args[0].dtype), address)
