"""A square grid of bits that kernels hold in vector registers, with one lane for each row.

Its side is the width of a row's word: 16, 32 or 64. A *cell* is `side * row + column`. Grids take `&`, `|`,
`^` and `~`, and a grid is true if it has any bit. `+` adds row by row. LLVM splits the vectors to fit the
processor, so the results are the same on every machine.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .jit import inline

BitGrid: TypeAlias = Any  # it exists only inside kernels
SIDES = (16, 32, 64)
_INDEX, _WORD = ir.IntType(32), ir.IntType(64)


class _GridType(types.Type):
    def __init__(self, side: int) -> None:
        self.side = side
        super().__init__(f"BitGrid{side}")


@register_model(_GridType)
class _GridModel(models.PrimitiveModel):
    def __init__(self, manager: Any, grid: _GridType) -> None:
        super().__init__(manager, grid, ir.VectorType(ir.IntType(grid.side), grid.side))


def _define(function: Any, arity: int, emit: Callable[..., Any], result: Any = None) -> None:
    """Let an operator take grids. Unless `result` is given, it gives a grid."""

    def typer(*grids: Any) -> Any:
        return (result or grids[0]) if all(isinstance(grid, _GridType) for grid in grids) else None

    type_callable(function)(lambda _: (lambda a: typer(a)) if arity == 1 else (lambda a, b: typer(a, b)))
    lower_builtin(function, *[_GridType] * arity)(lambda _, builder, __, args: emit(builder, *args))


def _each(vector: Any, number: int) -> Any:
    """The constant that has this number in each lane."""
    return vector.type([number] * vector.type.count)


def _rows_in_use(builder: Any, grid: Any) -> Any:
    return builder.bitcast(builder.icmp_unsigned("!=", grid, _each(grid, 0)), grid.type.element)


def _is_any(builder: Any, grid: Any) -> Any:
    return builder.icmp_unsigned("!=", _rows_in_use(builder, grid), grid.type.element(0))


def _as_words(builder: Any, grid: Any) -> Any:
    return builder.bitcast(grid, ir.VectorType(_WORD, grid.type.count**2 // 64))


def _call(builder: Any, name: str, result: Any, words: Any) -> Any:
    declared = ir.FunctionType(result, [words.type])
    function = cgutils.get_or_insert_function(builder.module, declared, f"{name}.v{words.type.count}i64")
    return builder.call(function, [words])


for _plain, _in_place, _emit in (
    (operator.and_, operator.iand, ir.IRBuilder.and_),
    (operator.or_, operator.ior, ir.IRBuilder.or_),
    (operator.xor, operator.ixor, ir.IRBuilder.xor),
    (operator.add, operator.iadd, ir.IRBuilder.add),
):
    _define(_plain, 2, _emit)
    _define(_in_place, 2, _emit)
_define(operator.invert, 1, lambda builder, grid: builder.xor(grid, _each(grid, -1)))
_define(bool, 1, _is_any, types.boolean)
_define(operator.not_, 1, lambda builder, grid: builder.not_(_is_any(builder, grid)), types.boolean)


def _address(context: Any, builder: Any, rows_type: Any, rows: Any) -> Any:
    grid = context.get_value_type(_GridType(rows_type.dtype.bitwidth))
    return builder.bitcast(context.make_array(rows_type)(context, builder, rows).data, grid.as_pointer())


@intrinsic
def load_grid(_: Any, rows: Any) -> Any:
    """The grid at the start of a contiguous array, which has at least as many words as a word has bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, rows, args[0]), align=1)

    return _GridType(rows.dtype.bitwidth)(rows), emit


@intrinsic
def store_grid(_: Any, grid: Any, rows: Any) -> Any:
    """The reverse of `load_grid`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[0], _address(context, builder, rows, args[1]), align=1)
        return context.get_dummy_value()

    return (types.void(grid, rows), emit) if grid.side == rows.dtype.bitwidth else None


def _shift(rows: int, columns: int) -> Any:
    @intrinsic
    def shift(_: Any, grid: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            if columns:
                return (builder.shl if columns > 0 else builder.lshr)(args[0], _each(args[0], 1))
            lanes = [(row - rows) % (2 * grid.side) for row in range(grid.side)]
            return builder.shuffle_vector(args[0], _each(args[0], 0), ir.VectorType(_INDEX, grid.side)(lanes))

        return grid(grid), emit

    return shift


# Each moves every bit one cell. Bits that leave the grid are lost.
up, right, down, left = _shift(-1, 0), _shift(0, 1), _shift(1, 0), _shift(0, -1)


@inline
def shifted(grid: BitGrid, direction: int) -> BitGrid:
    """`up`, `right`, `down` or `left`, for a direction from 0 to 3."""
    if direction & 1:
        return left(grid) if direction & 2 else right(grid)
    return down(grid) if direction & 2 else up(grid)


@intrinsic
def only_cell(_: Any, like: Any, cell: Any) -> Any:
    """A grid of the size of `like`, with one bit."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        grid, side = args[0], like.side
        number = context.cast(builder, args[1], cell, types.Integer.from_bitwidth(side))
        first = builder.insert_element(_each(grid, 0), number, _INDEX(0))
        spread = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, side)([0] * side))
        columns = builder.sub(spread, grid.type(list(range(0, side * side, side))))
        is_here = builder.icmp_unsigned("<", columns, _each(grid, side))
        return builder.select(is_here, builder.shl(_each(grid, 1), columns), _each(grid, 0))

    return like(like, cell), emit


@intrinsic
def first_cell(_: Any, grid: Any) -> Any:
    """The lowest cell of a grid that is not empty."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        row = builder.cttz(_rows_in_use(builder, args[0]), cgutils.false_bit)
        column = builder.cttz(builder.extract_element(args[0], row), cgutils.false_bit)
        return builder.zext(builder.add(builder.mul(row, row.type(grid.side)), column), _WORD)

    return types.int64(grid), emit


@intrinsic
def count_cells(_: Any, grid: Any) -> Any:
    """The number of bits in a grid."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = _as_words(builder, args[0])
        return _call(
            builder, "llvm.vector.reduce.add", _WORD, _call(builder, "llvm.ctpop", words.type, words)
        )

    return types.int64(grid), emit


@intrinsic
def hash_grid(_: Any, grid: Any) -> Any:
    """A hash of 31 bits."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        words = _as_words(builder, args[0])
        factors = words.type([pow(0x9E3779B97F4A7C15, 1 + at, 2**63) for at in range(words.type.count)])
        for _ in range(2):
            words = builder.mul(builder.xor(words, builder.lshr(words, _each(words, 31))), factors)
        return builder.lshr(_call(builder, "llvm.vector.reduce.add", _WORD, words), _WORD(33))

    return types.int64(grid), emit
