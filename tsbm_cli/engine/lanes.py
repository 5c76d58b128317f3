"""Four numbers that a kernel works on at once, with the usual operators.

The compiler's own vectors take 16 numbers at a time and leave the rest to plain code, so they do
nothing for a loop over a dozen blocks. An array that is read in lanes needs three spare entries
after its last, and what they give must be cleared by ``only``.
"""

import operator
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 4
Lanes: TypeAlias = Any

_FLOATS, _INTS = (ir.VectorType(kind, WIDTH) for kind in (ir.DoubleType(), ir.IntType(64)))
_INDEXES = ir.VectorType(ir.IntType(32), WIDTH)


class _Type(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Lanes")


LANES = _Type()


@register_model(_Type)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def widest(*kinds: Any) -> Any:
    return LANES if LANES in kinds else types.float64


def widened(context: Any, build: Any, signature: Any, given: Any) -> list[Any]:
    """The arguments, with each plain number in every lane if the result has lanes."""
    found = []
    for kind, value in zip(signature.args, given, strict=True):
        if kind != LANES:
            value = context.cast(build, value, kind, types.float64)
            value = _spread(build, value, _FLOATS) if signature.return_type == LANES else value
        found.append(value)
    return found


def _spread(build: Any, value: Any, vector: Any) -> Any:
    first = build.insert_element(vector(None), value, ir.IntType(32)(0))
    return build.shuffle_vector(first, first, _INDEXES(None))


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def result(context: Any) -> Any:
        return lambda a, b: LANES if LANES in (a, b) else None

    def lower(context: Any, build: Any, signature: Any, given: Any) -> Any:
        operands = widened(context, build, signature, given)
        return getattr(build, instruction)(*operands, flags=["contract"])

    for kinds in ((_Type, _Type), (_Type, types.Number), (types.Number, _Type)):
        lower_builtin(operation, *kinds)(lower)


for _name, _instruction in (("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv")):
    _define(getattr(operator, _name), _instruction)
    _define(getattr(operator, f"i{_name}"), _instruction)


@intrinsic
def zeros(context: Any) -> Any:
    return LANES(), lambda *_: _FLOATS(None)


def _address(context: Any, build: Any, signature: Any, given: Any, vector: Any) -> Any:
    array, index = signature.args[:2]
    kinds, values = [index], [given[1]]
    if isinstance(index, types.BaseTuple):
        kinds, values = index, cgutils.unpack_tuple(build, given[1])
    at = [context.cast(build, x, kind, types.intp) for x, kind in zip(values, kinds, strict=True)]
    held = context.make_array(array)(context, build, given[0])
    return build.bitcast(
        cgutils.get_item_pointer(context, build, array, held, at), vector.as_pointer()
    )


@intrinsic
def load(context: Any, array: Any, index: Any) -> Any:
    """From that entry on, of floats or of 64-bit counts that are not negative."""

    def floats(context: Any, build: Any, signature: Any, given: Any) -> Any:
        return build.load(_address(context, build, signature, given, _FLOATS), align=8)

    def counts(context: Any, build: Any, signature: Any, given: Any) -> Any:
        # Below 2^52, a count can be written straight into the digits of that number.
        count, large = (
            build.load(_address(context, build, signature, given, _INTS), align=8),
            _FLOATS(2.0**52),
        )
        return build.fsub(
            build.bitcast(build.or_(count, build.bitcast(large, _INTS)), _FLOATS), large
        )

    return LANES(array, index), {types.float64: floats, types.int64: counts}[array.dtype]


@intrinsic
def store(context: Any, array: Any, index: Any, x: Any) -> Any:
    def stored(context: Any, build: Any, signature: Any, given: Any) -> None:
        build.store(given[2], _address(context, build, signature, given, _FLOATS), align=8)

    return types.void(array, index, LANES), stored


@intrinsic
def only(context: Any, x: Any, first: Any, stop: Any, skipped: Any) -> Any:
    """x, whose lanes count from ``first``, with zeros at ``skipped`` and from ``stop`` on."""

    def cleared(context: Any, build: Any, signature: Any, given: Any) -> Any:
        first, stop, skipped = (_spread(build, value, _INTS) for value in given[1:])
        number = build.add(first, _INTS(list(range(WIDTH))))
        is_kept = build.and_(
            build.icmp_signed("<", number, stop), build.icmp_signed("!=", number, skipped)
        )
        return build.select(is_kept, given[0], _FLOATS(None))

    return LANES(LANES, types.int64, types.int64, types.int64), cleared


@intrinsic
def total(context: Any, x: Any) -> Any:
    def added(context: Any, build: Any, signature: Any, given: Any) -> Any:
        x = given[0]
        for partners in ([2, 3, 0, 1], [1, 0, 3, 2]):
            x = build.fadd(x, build.shuffle_vector(x, x, _INDEXES(partners)))
        return build.extract_element(x, ir.IntType(32)(0))

    return types.float64(LANES), added
