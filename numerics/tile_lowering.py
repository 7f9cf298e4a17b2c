"""Teaches Numba the tiles, whose records are lanes one after another."""

import functools
import operator
from typing import Any, get_type_hints

from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_cast, lower_constant
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import lower_getattr_generic, lower_setattr_generic, models, register_model, typeof_impl

from . import lanes, tensors, tiles
from .lanes import WIDTH
from .lowering import LANES, MASK, ROWS, TensorType, define
from .processor import LANE_COUNT

_DOUBLES, _INTEGERS = (ir.VectorType(each, LANE_COUNT) for each in (ir.DoubleType(), ir.IntType(64)))
_INDEX, _BATCHES_IN_BLOCK = ir.IntType(64), WIDTH // LANE_COUNT
_BATCHES = tiles.TILE_BLOCKS * _BATCHES_IN_BLOCK
_VEC = TensorType("Vec", LANES)
_VALUES = {
    lanes.Lanes: LANES,
    lanes.Mask: MASK,
    tensors.Vec: _VEC,
    tensors.Sym: TensorType("Sym", LANES),
    tensors.Mat: types.NamedUniTuple(_VEC, 3, tensors.Mat),
}


class _OfClass(types.Type):
    def __init__(self, owner: type) -> None:
        self.owner = owner
        super().__init__(f"{type(self).__name__}({owner.__module__}.{owner.__qualname__})")


class _ClassType(_OfClass):
    pass


class _TileType(_OfClass):
    pass


class _RecordType(_OfClass):
    pass


@register_model(_ClassType)
@register_model(_TileType)
@register_model(_RecordType)
class _Address(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _DOUBLES.as_pointer())


@typeof_impl.register(tiles.RecordClass)
def _type_of(owner: Any, _: Any) -> Any:
    return _ClassType(owner)


@lower_constant(_ClassType)
def _class(*_: Any) -> Any:
    return _DOUBLES.as_pointer()(None)


@functools.cache
def _fields(owner: type) -> tuple[dict[str, tuple[int, Any]], int]:
    """The first row and the type of each, and the number of rows."""
    found, row = {}, 0
    for name, hint in get_type_hints(owner, include_extras=True).items():
        count = getattr(hint, "__metadata__", [0])[0]
        found[name] = row, ROWS if count else _VALUES.get(hint) or _RecordType(hint)
        row += count * _BATCHES_IN_BLOCK or _rows(found[name][1])
    return found, row


def _members(kind: Any) -> list[Any]:
    return [LANES] * len(kind.fields) if isinstance(kind, TensorType) else list(kind)


def _rows(kind: Any) -> int:
    if isinstance(kind, _RecordType):
        return _fields(kind.owner)[1]
    return 1 if kind in (LANES, MASK) else sum(map(_rows, _members(kind)))


def _on(builder: Any, address: Any, rows: int) -> Any:
    return builder.gep(address, [_INDEX(rows)], inbounds=True)


def _reserve(builder: Any, rows: int) -> Any:
    with builder.goto_entry_block():
        memory = builder.alloca(ir.ArrayType(_DOUBLES, rows))
        memory.align = 8 * WIDTH
    return builder.bitcast(memory, _DOUBLES.as_pointer())


@define(tiles.new_tile, lambda kind: _TileType(kind.owner), (_ClassType,))
def _new_tile(context: Any, builder: Any, call: Any, values: Any) -> Any:
    return _reserve(builder, _BATCHES * _rows(_RecordType(call.return_type.owner)))


@define(operator.getitem, lambda kind, _: _RecordType(kind.owner), (_TileType, types.Integer))
def _record(context: Any, builder: Any, call: Any, values: Any) -> Any:
    place = builder.urem(context.cast(builder, values[1], call.args[1], types.int64), _INDEX(_BATCHES))
    return builder.gep(values[0], [builder.mul(place, _INDEX(_rows(call.return_type)))], inbounds=True)


@infer_getattr
class _RecordAttributes(AttributeTemplate):
    key = _RecordType

    def generic_resolve(self, kind: Any, name: str) -> Any:
        member = _fields(kind.owner)[0].get(name)
        return member and member[1]


def _load(context: Any, builder: Any, kind: Any, address: Any) -> Any:
    if kind == LANES:
        return builder.load(address)
    if kind == MASK:
        return builder.icmp_signed("<", builder.bitcast(builder.load(address), _INTEGERS), _INTEGERS(None))
    value, members = context.get_value_type(kind)(ir.Undefined), _members(kind)
    for index, member in enumerate(members):
        own = _load(context, builder, member, _on(builder, address, index * _rows(member)))
        value = builder.insert_value(value, own, index)
    return value


def _store(builder: Any, kind: Any, address: Any, value: Any) -> None:
    if kind in (LANES, MASK):
        builder.store(
            builder.bitcast(builder.sext(value, _INTEGERS), _DOUBLES) if kind == MASK else value, address
        )
        return
    row = 0
    for index, member in enumerate(_members(kind)):
        _store(builder, member, _on(builder, address, row), builder.extract_value(value, index))
        row += _rows(member)


@lower_getattr_generic(_RecordType)
def _get(context: Any, builder: Any, kind: Any, record: Any, name: str) -> Any:
    row, member = _fields(kind.owner)[0][name]
    address = _on(builder, record, row)
    return (
        address
        if isinstance(member, _RecordType) or member == ROWS
        else _load(context, builder, member, address)
    )


@lower_cast(types.BaseNamedTuple, _RecordType)
def _as_record(context: Any, builder: Any, given: Any, kind: Any, value: Any) -> Any:
    """A tuple on its way into a field. LLVM does away with this copy."""
    copy = _reserve(builder, _rows(kind))
    _store(builder, given, copy, value)
    return copy


@lower_setattr_generic(_RecordType)
def _set(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    row, member = _fields(call.args[0].owner)[0][name]
    if not isinstance(member, _RecordType):
        return _store(builder, member, _on(builder, values[0], row), values[1])
    for own in range(_rows(member)):
        builder.store(builder.load(_on(builder, values[1], own)), _on(builder, values[0], row + own))
