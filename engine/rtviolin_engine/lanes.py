"""Many floats as one value in a kernel. numba vectorises loops, but would keep their running sums in memory."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, register_model

# Two vector registers: twelve independent sums keep the multipliers busy.
LANES = 32 if "+avx512f" in get_host_cpu_features() else 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


_lanes = _LanesType()
_floats = types.float32[::1]


def _address(context: Any, builder: Any, array: Any, index: Any) -> Any:
    data = context.make_array(_floats)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _spread(builder: Any, number: Any) -> Any:
    first = builder.insert_element(_VECTOR(None), number, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """One number in every lane."""
    return _lanes(types.float32), lambda context, builder, signature, values: _spread(builder, values[0])


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """From `index` on, with no check of bounds."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, *values), align=4)

    return _lanes(_floats, types.intp), build


@intrinsic
def store_above(typing: Any, array: Any, index: Any, lanes: Any, floor: Any) -> Any:
    """From `index` on, with no check of bounds. Lanes below `floor` are raised to it."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, index, lanes, floor = values
        floors = _spread(builder, floor)
        raised = builder.select(builder.fcmp_ordered(">", lanes, floors), lanes, floors)
        builder.store(raised, _address(context, builder, array, index), align=4)
        return context.get_dummy_value()

    return types.none(_floats, types.intp, _lanes, types.float32), build


@intrinsic
def add_scaled(typing: Any, sums: Any, weight: Any, lanes: Any) -> Any:
    """sums + weight × lanes."""

    def build(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        sums, weight, lanes = values
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        multiply_add = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f32")
        return builder.call(multiply_add, [_spread(builder, weight), lanes, sums])

    return _lanes(_lanes, types.float32, _lanes), build
