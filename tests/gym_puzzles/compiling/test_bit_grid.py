import numpy as np
import pytest

from gym_puzzles.compiling.bit_grid import (
    SIDES,
    count_cells,
    first_cell,
    load_grid,
    only_cell,
    shifted,
    store_grid,
)
from gym_puzzles.compiling.jit import kernel


@kernel
def operate(grids, cell):
    first, second = load_grid(grids[0]), load_grid(grids[1])
    for direction in range(4):
        store_grid(shifted(first, direction), grids[2 + direction])
    store_grid(first & ~second | only_cell(first, cell), grids[6])
    store_grid(first + second, grids[7])
    return count_cells(first), first_cell(second), bool(second), not first ^ first


@pytest.mark.kernels
@pytest.mark.parametrize("side", SIDES)
def test_grids_agree_with_arrays_of_booleans(side):
    rng = np.random.default_rng(side)
    for cell in (0, side - 1, side, side**2 - 1, *rng.integers(side**2, size=20).tolist()):
        bits = rng.random((8, side, side)) < 0.5
        bits[1].flat[:cell], bits[1].flat[cell] = False, True
        grids = np.packbits(bits, axis=2, bitorder="little").view(f"<u{side // 8}")[..., 0].copy()
        assert operate(grids, cell) == (bits[0].sum(), cell, True, True)
        found = np.unpackbits(grids.view(np.uint8), bitorder="little").reshape(bits.shape)
        padded = np.pad(bits[0], 1)
        for direction, shift in enumerate([(-1, 0), (0, 1), (1, 0), (0, -1)]):
            assert np.array_equal(found[2 + direction], np.roll(padded, shift, (0, 1))[1:-1, 1:-1])
        assert set(np.flatnonzero(found[6])) == {cell, *np.flatnonzero(bits[0] & ~bits[1])}
        assert np.array_equal(grids[7], grids[0] + grids[1])
