"""A value for kernels that holds one 32-bit integer for each of `LANES` scenarios.

The compiler is given vectors, and need not discover them. It cuts them to whatever width the processor has,
so every machine computes the same. Sums, differences, comparisons, `&` and `|` work lane by lane, and
an integer stands for itself in every lane. A comparison gives a mask, with -1 where it holds and else 0.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, models, overload, register_model
from numpy.typing import NDArray

LANES = 32
Lanes = Any
#: Its last axis, or each run of `LANES` numbers in it, is one value.
LaneArray = NDArray[np.int32]

# With one vector of 32, LLVM packs every mask into bytes and unpacks it again.
_PER_PIECE = 8
_PIECES = range(LANES // _PER_PIECE)
_INT, _LONG = ir.IntType(32), ir.IntType(64)
_PIECE, _LONG_PIECE = ir.VectorType(_INT, _PER_PIECE), ir.VectorType(_LONG, _PER_PIECE)
_WHOLE = ir.ArrayType(_PIECE, len(_PIECES))
_ZERO = ir.Constant(_PIECE, None)


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _WHOLE)


def _splat(builder: Any, value: Any) -> Any:
    first = builder.insert_element(ir.Constant(ir.VectorType(value.type, _PER_PIECE), None), value, _INT(0))
    return builder.shuffle_vector(first, first, _ZERO)


def _pieces(builder: Any, value: Any) -> list[Any]:
    if value.type == _WHOLE:
        return [builder.extract_value(value, index) for index in _PIECES]
    return [_splat(builder, builder.trunc(value, _INT) if value.type == _LONG else value)] * len(_PIECES)


def _whole(builder: Any, pieces: list[Any]) -> Any:
    return cgutils.pack_array(builder, pieces)


def _addresses(builder: Any, address: Any, piece: Any) -> list[Any]:
    first = builder.bitcast(address, piece.as_pointer())
    return [builder.gep(first, [_INT(index)]) for index in _PIECES]


def _reduce(builder: Any, how: str, vector: Any) -> Any:
    element = vector.type.element
    name = f"llvm.vector.reduce.{how}.v{_PER_PIECE}i{element.width}"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(element, [vector.type]), name)
    return builder.call(function, [vector])


def _fold(builder: Any, step: Callable[..., Any], pieces: list[Any]) -> Any:
    """Pairwise, so that the steps do not wait for each other."""
    while len(pieces) > 1:
        pieces = [step(builder, *pieces[at : at + 2]) for at in range(0, len(pieces), 2)]
    return pieces[0]


def _unary(result: Any, build: Callable[..., Any]) -> Any:
    def typed(typing_context: Any, a: Any) -> Any:
        return result(a), lambda context, builder, signature, values: build(builder, *values)

    return intrinsic(typed)


def _binary(result: Any, build: Callable[..., Any]) -> Any:
    def typed(typing_context: Any, a: Any, b: Any) -> Any:
        return result(a, b), lambda context, builder, signature, values: build(builder, *values)

    return intrinsic(typed)


def _ternary(result: Any, build: Callable[..., Any]) -> Any:
    def typed(typing_context: Any, a: Any, b: Any, c: Any) -> Any:
        return result(a, b, c), lambda context, builder, signature, values: build(builder, *values)

    return intrinsic(typed)


def _by_lane(step: Callable[..., Any]) -> Callable[..., Any]:
    def build(builder: Any, *values: Any) -> Any:
        columns = zip(*(_pieces(builder, value) for value in values), strict=True)
        return _whole(builder, [step(builder, *column) for column in columns])

    return build


def _smaller(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed("<", a, b), a, b)


def _larger(builder: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.icmp_signed(">", a, b), a, b)


def _is_set(builder: Any, mask: Any) -> Any:
    return builder.icmp_signed("<", mask, _ZERO)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(sign, a, b), _PIECE)


def _define_operator(function: Callable[..., Any], step: Callable[..., Any]) -> None:
    compiled = _binary(_LANES, _by_lane(step))
    overload(function, jit_options={"forceinline": True, "_nrt": False}, strict=False)(
        lambda a, b: (lambda a, b: compiled(a, b)) if _LANES in (a, b) else None
    )


for _function, _step in {
    operator.add: ir.IRBuilder.add,
    operator.sub: ir.IRBuilder.sub,
    operator.and_: ir.IRBuilder.and_,
    operator.or_: ir.IRBuilder.or_,
    operator.lt: _comparison("<"),
    operator.le: _comparison("<="),
    operator.gt: _comparison(">"),
    operator.ge: _comparison(">="),
    operator.eq: _comparison("=="),
    operator.ne: _comparison("!="),
}.items():
    _define_operator(_function, _step)


def _load(builder: Any, address: Any) -> Any:
    return _whole(builder, [builder.load(at, align=4) for at in _addresses(builder, address, _PIECE)])


def _store(builder: Any, address: Any, value: Any) -> Any:
    for at, piece in zip(_addresses(builder, address, _PIECE), _pieces(builder, value), strict=True):
        builder.store(piece, at, align=4)
    return cgutils.get_null_value(cgutils.voidptr_t)


def _extreme(step: Callable[..., Any], how: str) -> Callable[..., Any]:
    return lambda builder, value: builder.sext(
        _reduce(builder, how, _fold(builder, step, _pieces(builder, value))), _LONG
    )


def _total(builder: Any, value: Any) -> Any:
    # Two numbers that are not negative still fit into 32 bits without a sign.
    pieces = _pieces(builder, value)
    pairs = [builder.zext(builder.add(*pieces[at : at + 2]), _LONG_PIECE) for at in _PIECES[::2]]
    return _reduce(builder, "add", _fold(builder, ir.IRBuilder.add, pairs))


def _anywhere(builder: Any, mask: Any) -> Any:
    return _reduce(builder, "or", _is_set(builder, _fold(builder, ir.IRBuilder.or_, _pieces(builder, mask))))


def _looked_up(builder: Any, table: Any, indices: Any) -> Any:
    found = []
    for piece in _pieces(builder, indices):
        found.append(_ZERO)
        for lane in map(_INT, range(_PER_PIECE)):
            value = builder.load(builder.gep(table, [builder.extract_element(piece, lane)]))
            found[-1] = builder.insert_element(found[-1], builder.trunc(value, _INT), lane)
    return _whole(builder, found)


def _exceeds(builder: Any, address: Any, most: Any) -> Any:
    above, bound = _comparison(">"), _splat(builder, most)
    addresses = _addresses(builder, address, _LONG_PIECE)
    return _whole(builder, [above(builder, builder.load(at, align=8), bound) for at in addresses])


def _add_where(builder: Any, address: Any, mask: Any, amount: Any) -> Any:
    for at, piece in zip(_addresses(builder, address, _LONG_PIECE), _pieces(builder, mask), strict=True):
        more = builder.and_(builder.sext(piece, _LONG_PIECE), _splat(builder, amount))
        builder.store(builder.add(builder.load(at, align=8), more), at, align=8)
    return cgutils.get_null_value(cgutils.voidptr_t)


#: (integer) -> that in every lane.
everywhere = _unary(_LANES, _by_lane(lambda builder, piece: piece))
#: (address of 32-bit integers) -> lanes; and (address, lanes).
load, store = _unary(_LANES, _load), _binary(types.void, _store)
#: (a, b) -> lanes.
earlier, later = _binary(_LANES, _by_lane(_smaller)), _binary(_LANES, _by_lane(_larger))
#: (mask, a, b) -> a where the mask is set, else b.
where = _ternary(_LANES, _by_lane(lambda builder, mask, a, b: builder.select(_is_set(builder, mask), a, b)))
#: (mask) -> whether it is set in any lane.
anywhere = _unary(types.boolean, _anywhere)
#: (lanes) -> integer. `total` is only for lanes that are not negative.
least, greatest = (_unary(types.int64, _extreme(*how)) for how in ((_smaller, "smin"), (_larger, "smax")))
total = _unary(types.int64, _total)
#: (address of 64-bit integers, lanes of indices) -> lanes.
looked_up = _binary(_LANES, _looked_up)
#: For lanes of 64 bits in memory: (address, integer) -> mask; and (address, mask, integer).
exceeds, add_where = _binary(_LANES, _exceeds), _ternary(types.void, _add_where)


def blank_lanes(*shape: int) -> LaneArray:
    """Zeros that start on a cache line, so that no vector lies across two."""
    size = int(np.prod(shape))
    spare = np.zeros(size + 16, np.int32)
    first = -spare.ctypes.data % 64 // 4
    return spare[first : first + size].reshape(shape)
