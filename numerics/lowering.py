"""Teaches Numba the lanes and small tensors, as LLVM vectors that it lowers for any processor."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.typing.templates import (
    AbstractTemplate,
    AttributeTemplate,
    infer_getattr,
    infer_global,
    signature,
)
from numba.extending import lower_builtin, lower_getattr_generic, models, register_model

from . import lanes, tensors
from .lanes import WIDTH
from .processor import LANE_COUNT

FLAGS = ("contract",)
_BATCHES_IN_BLOCK = WIDTH // LANE_COUNT
_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_DOUBLES, _INTEGERS = ir.VectorType(_DOUBLE, LANE_COUNT), ir.VectorType(_INT64, LANE_COUNT)
_NODE, _PAIR = ir.VectorType(_DOUBLE, 4), ir.VectorType(_DOUBLE, 2)
_FIELDS = {"Vec": ("x", "y", "z"), "Sym": ("xx", "yy", "zz", "xy", "yz", "zx")}


class LaneType(types.Type):
    """Lanes, Mask or Rows."""


class TensorType(types.Type):
    """A Vec or Sym, of Lanes or of doubles."""

    def __init__(self, kind: str, component: Any) -> None:
        self.kind, self.component, self.fields = kind, component, _FIELDS[kind]
        super().__init__(f"{kind}({component})")


LANES, MASK, ROWS = LaneType("Lanes"), LaneType("Mask"), LaneType("Rows")
_LLVM_TYPES = {LANES: _DOUBLES, MASK: ir.VectorType(ir.IntType(1), LANE_COUNT), ROWS: _DOUBLES.as_pointer()}
_LANE_VEC, _PLAIN_VEC = TensorType("Vec", LANES), TensorType("Vec", types.float64)


@register_model(LaneType)
class _LaneModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LLVM_TYPES[kind])


@register_model(TensorType)
class _TensorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        component = manager.lookup(kind.component).get_value_type()
        super().__init__(manager, kind, ir.ArrayType(component, len(kind.fields)))


@infer_getattr
class _TensorAttributes(AttributeTemplate):
    key = TensorType

    def generic_resolve(self, kind: Any, name: str) -> Any:
        return kind.component if name in kind.fields else None


@lower_getattr_generic(TensorType)
def _component(context: Any, builder: Any, kind: Any, value: Any, name: str) -> Any:
    return builder.extract_value(value, kind.fields.index(name))


def define(function: Any, result: Callable[..., Any], *patterns: tuple[Any, ...]) -> Callable[[Any], Any]:
    """Gives `function` the type `result(*argument types)`, where that is not None, and an emitter."""

    class Template(AbstractTemplate):
        def generic(self, arguments: Any, keywords: Any) -> Any:
            plain = [types.unliteral(argument) for argument in arguments]
            fits = any(len(p) == len(plain) and all(map(isinstance, plain, p)) for p in patterns)
            returned = result(*plain) if fits else None
            return None if returned is None else signature(returned, *plain)

    infer_global(function)(Template)

    def register(emit: Any) -> Any:
        for pattern in patterns:
            lower_builtin(function, *pattern)(emit)
        return emit

    return register


def _shuffle(builder: Any, first: Any, second: Any, order: Any) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INT32, len(order)), list(order)))


def _as(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    """A number as a double or as Lanes."""
    if kind == wanted:
        return value
    value = context.cast(builder, value, kind, types.float64)
    if wanted != LANES:
        return value
    first = builder.insert_element(ir.Constant(_DOUBLES, ir.Undefined), value, _INT32(0))
    return _shuffle(builder, first, first, [0] * LANE_COUNT)


def _operands(context: Any, builder: Any, kinds: Any, values: Any, wanted: Any) -> list[list[Any]]:
    """For each component of the result `wanted`, what each argument brings to it."""
    count, component = (len(wanted.fields), wanted.component) if _is_tensor(wanted) else (1, wanted)
    columns = [
        [
            _as(context, builder, builder.extract_value(value, i), kind.component, component)
            for i in range(count)
        ]
        if _is_tensor(kind)
        else [_as(context, builder, value, kind, component)] * count
        for kind, value in zip(kinds, values, strict=True)
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def _pack(builder: Any, kind: Any, components: list[Any]) -> Any:
    return cgutils.pack_array(builder, components) if _is_tensor(kind) else components[0]


def _is_tensor(kind: Any) -> bool:
    return isinstance(kind, TensorType)


def _widest(*kinds: Any) -> Any:
    """The type that holds a sum or product of these."""
    if MASK in kinds or ROWS in kinds:
        return None
    shapes = {kind.kind for kind in kinds if _is_tensor(kind)}
    component = LANES if any(getattr(kind, "component", kind) == LANES for kind in kinds) else types.float64
    return component if not shapes else TensorType(shapes.pop(), component) if len(shapes) == 1 else None


def _componentwise(function: Any, instruction: Callable[..., Any], *patterns: tuple[Any, ...]) -> None:
    @define(function, _widest, *patterns)
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        rows = _operands(context, builder, call.args, values, call.return_type)
        return _pack(builder, call.return_type, [instruction(builder, *row) for row in rows])


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, *operands: getattr(builder, name)(*operands, flags=FLAGS)


def _llvm_function(name: str) -> Callable[..., Any]:
    def call(builder: Any, value: Any) -> Any:
        suffix = f"v{LANE_COUNT}f64" if value.type == _DOUBLES else "f64"
        kind = ir.FunctionType(value.type, [value.type])
        return builder.call(
            cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), [value]
        )

    return call


_MIXED = ((LaneType, LaneType), (LaneType, types.Float), (types.Float, LaneType))
_SCALED = (*_MIXED, (TensorType, LaneType), (TensorType, types.Float))
for _function, _name, _patterns in (
    (operator.add, "fadd", (*_MIXED, (TensorType, TensorType))),
    (operator.sub, "fsub", (*_MIXED, (TensorType, TensorType))),
    (operator.mul, "fmul", _SCALED),
    (operator.truediv, "fdiv", _MIXED),
):
    _componentwise(_function, _arithmetic(_name), *_patterns)
    _componentwise(getattr(operator, f"i{_function.__name__}"), _arithmetic(_name), *_patterns)
_componentwise(operator.neg, _arithmetic("fneg"), (LaneType,), (TensorType,))
_componentwise(abs, _llvm_function("fabs"), (LaneType,))
_componentwise(lanes.sqrt, _llvm_function("sqrt"), (LaneType,), (types.Float,))


def _comparison(function: Any, symbol: str) -> None:
    @define(function, lambda *kinds: MASK if _widest(*kinds) else None, *_MIXED)
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return builder.fcmp_ordered(symbol, *_operands(context, builder, call.args, values, LANES)[0])


def _logic(function: Any, name: str, count: int) -> None:
    @define(function, lambda *kinds: MASK if set(kinds) == {MASK} else None, (LaneType,) * count)
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return getattr(builder, name)(*values)


for _function, _name in ((operator.lt, "<"), (operator.le, "<="), (operator.gt, ">"), (operator.ge, ">=")):
    _comparison(_function, _name)
_logic(operator.and_, "and_", 2)
_logic(operator.or_, "or_", 2)
_logic(operator.invert, "not_", 1)


def _constructor(owner: type) -> None:
    name = owner.__name__

    @define(owner, lambda *kinds: TensorType(name, _widest(*kinds)), (types.Type,) * len(_FIELDS[name]))
    def emit(context: Any, builder: Any, call: Any, values: Any) -> Any:
        return cgutils.pack_array(
            builder, _operands(context, builder, call.args, values, call.return_type.component)[0]
        )


_constructor(tensors.Vec)
_constructor(tensors.Sym)


@define(lanes.where, lambda _, *kinds: _widest(LANES, *kinds), (LaneType, types.Type, types.Type))
def _where(context: Any, builder: Any, call: Any, values: Any) -> Any:
    rows = _operands(context, builder, call.args[1:], values[1:], call.return_type)
    return _pack(builder, call.return_type, [builder.select(values[0], *row) for row in rows])


@define(lanes.any_lane, lambda kind: types.boolean if kind == MASK else None, (LaneType,))
def _any_lane(context: Any, builder: Any, call: Any, values: Any) -> Any:
    bits = ir.IntType(LANE_COUNT)
    return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))


@define(lanes.spread, lambda _: LANES, (types.Number,))
def _spread(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _as(context, builder, values[0], call.args[0], LANES)


@define(lanes.lane, lambda *_: types.float64, (LaneType, types.Integer))
def _lane(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.extract_element(*values)


@define(lanes.polynomial, lambda *_: LANES, (LaneType, types.UniTuple))
def _polynomial(context: Any, builder: Any, call: Any, values: Any) -> Any:
    terms = [_as(context, builder, c, types.float64, LANES) for c in cgutils.unpack_tuple(builder, values[1])]

    def horner(x: Any, terms: list[Any]) -> Any:
        total = terms[0]
        for term in terms[1:]:
            total = builder.fadd(builder.fmul(total, x, flags=FLAGS), term, flags=FLAGS)
        return total

    if len(terms) < 6:
        return horner(values[0], terms)
    # Each step waits for the last, so three short chains in x³ end sooner than one long one.
    cube = builder.fmul(builder.fmul(values[0], values[0]), values[0])
    return horner(values[0], [horner(cube, terms[(len(terms) + i) % 3 :: 3]) for i in range(3)])


# Added to 2^52, a small whole number lies in the low bits of the double; AVX2 has no other conversion.
_BIASED = ir.Constant(_DOUBLES, [2.0**52 + 1023] * LANE_COUNT)
_MANTISSA_BITS = ir.Constant(_INTEGERS, [52] * LANE_COUNT)


@define(lanes.scale_by_power_of_two, lambda *_: LANES, (LaneType, LaneType))
def _scale_by_power_of_two(context: Any, builder: Any, call: Any, values: Any) -> Any:
    bits = builder.shl(builder.bitcast(builder.fadd(values[1], _BIASED), _INTEGERS), _MANTISSA_BITS)
    return builder.fmul(values[0], builder.bitcast(bits, _DOUBLES))


@define(lanes.binary_exponent, lambda _: LANES, (LaneType,))
def _binary_exponent(context: Any, builder: Any, call: Any, values: Any) -> Any:
    bits = builder.lshr(builder.bitcast(values[0], _INTEGERS), _MANTISSA_BITS)
    shifted = builder.or_(bits, builder.bitcast(ir.Constant(_DOUBLES, [2.0**52] * LANE_COUNT), _INTEGERS))
    return builder.fsub(builder.bitcast(shifted, _DOUBLES), _BIASED)


def item_address(context: Any, builder: Any, kinds: Any, values: Any, wraparound: bool = False) -> Any:
    """Of array[indices..., 0, ...], from the array and its leading indices."""
    kind, model = kinds[0], context.data_model_manager[kinds[0]]
    indices = [context.cast(builder, v, k, types.intp) for k, v in zip(kinds[1:], values[1:], strict=True)]
    data = model.get(builder, values[0], "data")
    if not indices:
        return data
    shape = cgutils.unpack_tuple(builder, model.get(builder, values[0], "shape"))
    for axis, index in enumerate(indices if wraparound else ()):
        if kinds[1 + axis].signed:
            is_negative = builder.icmp_signed("<", index, index.type(0))
            indices[axis] = builder.select(is_negative, builder.add(index, shape[axis]), index)
    if kind.layout != "C":
        strides = cgutils.unpack_tuple(builder, model.get(builder, values[0], "strides"))
        return cgutils.pointer_add(builder, data, reduce(builder.add, map(builder.mul, indices, strides)))
    offset = indices[0]
    for axis in range(1, kind.ndim):
        offset = builder.mul(offset, shape[axis])
        offset = builder.add(offset, indices[axis]) if axis < len(indices) else offset
    return builder.gep(data, [offset])


def _batch_address(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """As `item_address`, where the first index counts batches."""
    batch, count = context.cast(builder, values[1], kinds[1], types.int64), _INT64(_BATCHES_IN_BLOCK)
    block = item_address(
        context,
        builder,
        (kinds[0], types.int64, *kinds[2:]),
        (values[0], builder.udiv(batch, count), *values[2:]),
    )
    return builder.gep(block, [builder.mul(builder.urem(batch, count), _INT64(LANE_COUNT))])


def _row(context: Any, builder: Any, call: Any, values: Any) -> Any:
    row = context.cast(builder, values[1], call.args[1], types.int64)
    return builder.gep(values[0], [builder.mul(row, _INT64(_BATCHES_IN_BLOCK))])


def _align_stack(builder: Any) -> None:
    """LLVM aligns the stack for a vector that lives there, but not for one that it spills there itself.

    Spills that straddle two cache lines halve the speed of a large kernel.
    """
    with builder.goto_entry_block():
        slot = builder.alloca(_DOUBLES)
        slot.align = 8 * WIDTH
        builder.asm(ir.FunctionType(ir.VoidType(), [slot.type]), "", "r", [slot], side_effect=True)


def _holds_doubles(array: Any) -> bool:
    return bool(array.dtype == types.float64 and array.layout == "C")


@define(lanes.rows, lambda array, _: ROWS if _holds_doubles(array) else None, (types.Array, types.Integer))
def _rows(context: Any, builder: Any, call: Any, values: Any) -> Any:
    _align_stack(builder)
    return builder.bitcast(_batch_address(context, builder, call.args, values), _LLVM_TYPES[ROWS])


@define(lanes.packed, lambda array, _: ROWS if _holds_doubles(array) else None, (types.Array, types.Integer))
def _packed(context: Any, builder: Any, call: Any, values: Any) -> Any:
    first = builder.bitcast(item_address(context, builder, call.args[:1], values[:1]), _LLVM_TYPES[ROWS])
    return builder.gep(first, [values[1]])


@define(lanes.lane_count, lambda: types.int64, ())
def _lane_count(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _INT64(LANE_COUNT)


@define(lanes.prefetch, lambda kind: types.none if kind == ROWS else None, (LaneType,))
def _prefetch(context: Any, builder: Any, call: Any, values: Any) -> Any:
    kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT32, _INT32, _INT32])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    # For reading, into the second level, as data.
    builder.call(function, [builder.bitcast(values[0], cgutils.voidptr_t), _INT32(0), _INT32(2), _INT32(1)])
    return context.get_dummy_value()


@define(operator.add, lambda kind, _: ROWS if kind == ROWS else None, (LaneType, types.Integer))
def _offset(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _row(context, builder, call, values)


@define(operator.getitem, lambda kind, _: LANES if kind == ROWS else None, (LaneType, types.Integer))
def _load(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return builder.load(_row(context, builder, call, values), align=8)


@define(
    operator.setitem,
    lambda kind, _, value: types.none if (kind, value) == (ROWS, LANES) else None,
    (LaneType, types.Integer, LaneType),
)
def _store(context: Any, builder: Any, call: Any, values: Any) -> Any:
    builder.store(values[2], _row(context, builder, call, values), align=8)
    return context.get_dummy_value()


def _node_addresses(context: Any, builder: Any, call: Any, values: Any) -> list[Any]:
    first = builder.bitcast(item_address(context, builder, call.args[:1], values[:1]), _NODE.as_pointer())
    # One pointer and constant offsets serve all the corners, which spares a register for each.
    corner = builder.mul(context.cast(builder, values[3], call.args[3], types.int64), _INT64(WIDTH))
    nodes = builder.gep(_batch_address(context, builder, call.args[1:3], values[1:3]), [corner])
    return [builder.gep(first, [builder.load(builder.gep(nodes, [_INT32(i)]))]) for i in range(LANE_COUNT)]


# A node is one load or store of four doubles. Eight lanes hold two such squares side by side.
_NODAL = (types.Array, types.Array, types.Integer, types.Integer)


def _transpose(builder: Any, vectors: list[Any]) -> list[Any]:
    def mixed(pair: list[Any], order: tuple[int, ...]) -> Any:
        own = [start + i % 4 + LANE_COUNT * (i // 4) for start in range(0, LANE_COUNT, 4) for i in order]
        return _shuffle(builder, pair[0], pair[1], own)

    even, odd = (
        [mixed(pair, order) for pair in (vectors[:2], vectors[2:])] for order in ((0, 4, 2, 6), (1, 5, 3, 7))
    )
    return [mixed(half, order) for order in ((0, 1, 4, 5), (2, 3, 6, 7)) for half in (even, odd)]


def _gather_by_halves(builder: Any, addresses: list[Any]) -> list[Any]:
    """Loading each half of a register by itself leaves no shuffle that crosses between the halves."""

    def joined(node: int, half: int) -> Any:
        pairs = (builder.bitcast(addresses[i], _PAIR.as_pointer()) for i in (node, node + 2))
        low, high = (builder.load(builder.gep(pair, [_INT32(half)]), align=8) for pair in pairs)
        return _shuffle(builder, low, high, range(4))

    halves = ((joined(0, half), joined(1, half)) for half in (0, 1))
    return [_shuffle(builder, *pair, (odd, 4 + odd, 2 + odd, 6 + odd)) for pair in halves for odd in (0, 1)]


@define(tensors.gather, lambda nodal, *_: _LANE_VEC if _holds_doubles(nodal) else None, _NODAL)
@define(tensors.gather_fourth, lambda nodal, *_: LANES if _holds_doubles(nodal) else None, _NODAL)
def _gather(context: Any, builder: Any, call: Any, values: Any) -> Any:
    addresses = _node_addresses(context, builder, call, values)
    if LANE_COUNT == 4:
        columns = _gather_by_halves(builder, addresses)
    else:
        nodes = [builder.load(address, align=8) for address in addresses]
        columns = _transpose(builder, [_shuffle(builder, nodes[i], nodes[i + 4], range(8)) for i in range(4)])
    return columns[3] if call.return_type == LANES else cgutils.pack_array(builder, columns[:3])


def _takes_a_vector(*kinds: Any) -> Any:
    return types.none if kinds[4] == _LANE_VEC else None


@define(tensors.scatter_add, _takes_a_vector, (*_NODAL, TensorType))
@define(tensors.scatter_four, _takes_a_vector, (*_NODAL, TensorType, LaneType))
def _scatter_add(context: Any, builder: Any, call: Any, values: Any) -> Any:
    zero = ir.Constant(_DOUBLES, None)
    nodes = _transpose(builder, [*cgutils.unpack_tuple(builder, values[4], 3), *values[5:], zero][:4])
    for i, address in enumerate(_node_addresses(context, builder, call, values)):
        node = _shuffle(builder, nodes[i % 4], zero, range(4) if i < 4 else range(4, 8))
        builder.store(builder.fadd(builder.load(address, align=8), node), address, align=8)
    return context.get_dummy_value()


def _node_address(context: Any, builder: Any, call: Any, values: Any) -> Any:
    first = builder.bitcast(item_address(context, builder, call.args[:1], values[:1]), _NODE.as_pointer())
    return builder.gep(first, [context.cast(builder, values[1], call.args[1], types.int64)])


@define(
    tensors.node_at, lambda nodal, _: LANES if _holds_doubles(nodal) else None, (types.Array, types.Integer)
)
def _node_at(context: Any, builder: Any, call: Any, values: Any) -> Any:
    node = builder.load(_node_address(context, builder, call, values), align=8)
    return _shuffle(builder, node, ir.Constant(_NODE, None), range(LANE_COUNT))


@define(
    tensors.put_node,
    lambda nodal, _, kind: types.none if _holds_doubles(nodal) and kind == LANES else None,
    (types.Array, types.Integer, LaneType),
)
def _put_node(context: Any, builder: Any, call: Any, values: Any) -> Any:
    node = _shuffle(builder, values[2], values[2], range(4))
    builder.store(node, _node_address(context, builder, call, values), align=8)
    return context.get_dummy_value()


def _components(context: Any, builder: Any, call: Any, values: Any) -> list[Any]:
    return [
        item_address(context, builder, (*call.args[:2], types.int64), (*values[:2], _INT64(i)))
        for i in range(3)
    ]


# These skip Numba's test for a negative index, which contact and joints would pay at every access.
@define(
    tensors.vec_at,
    lambda array, _: _PLAIN_VEC if (array.dtype, array.ndim) == (types.float64, 2) else None,
    (types.Array, types.Integer),
)
def _vec_at(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return cgutils.pack_array(builder, [builder.load(a) for a in _components(context, builder, call, values)])


@define(
    tensors.put_vec,
    lambda array, _, v: (
        types.none if (array.dtype, array.ndim, v) == (types.float64, 2, _PLAIN_VEC) else None
    ),
    (types.Array, types.Integer, TensorType),
)
def _put_vec(context: Any, builder: Any, call: Any, values: Any) -> Any:
    for i, address in enumerate(_components(context, builder, call, values)):
        builder.store(builder.extract_value(values[2], i), address)
    return context.get_dummy_value()
