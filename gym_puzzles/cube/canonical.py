"""The canonical hash of a cube. It decides the partitions, so it can never change."""

from functools import cache
from typing import Any

import numpy as np

from ..compiling.jit import kernel
from ..core.rng import mix
from .geometry import CENTRES, FACELETS, SYMMETRIES
from .rules import ANY


def canonical_hashes(cubes: np.ndarray) -> np.ndarray:
    """Hash cubes so that the 24 rotations of the whole cube and their mirror images make no difference.

    A symmetry moves the stickers of both the start and the goal, and then renames the colours to put the
    centres back.

    Args:
        cubes: `cells` observations, uint8 of shape (N, 2, 6, 9).

    Returns:
        uint64 of shape (N,).
    """
    hashes = np.empty(len(cubes), np.uint64)
    flat = np.ascontiguousarray(cubes).reshape(len(cubes), 2, FACELETS)
    _hash_cubes(_feature_hashes(), flat, np.empty(len(SYMMETRIES), np.uint64), hashes)
    return hashes


@cache
def _feature_hashes() -> np.ndarray:
    """What a facelet adds to the hash, by (facelet, its colour, its colour in the goal, symmetry)."""
    columns = []
    for facelets in SYMMETRIES:
        colours = np.append(facelets[CENTRES] // 9, ANY)
        features: Any = 1 + (facelets[:, None, None] << 6 | colours[:ANY, None] << 3 | colours)
        columns.append(mix(features.astype(np.uint64)))
    table = np.stack(columns, axis=-1)
    table[CENTRES] = 0  # centres never move, so a goal that leaves one open is no different
    return table


@kernel
def _hash_cubes(table: np.ndarray, cubes: np.ndarray, sums: np.ndarray, hashes: np.ndarray) -> None:
    for index in range(len(cubes)):
        sums[:] = 0
        for facelet in range(FACELETS):
            added = table[facelet, cubes[index, 0, facelet], cubes[index, 1, facelet]]
            for symmetry in range(len(sums)):  # with a constant bound, this loop is not vectorised
                sums[symmetry] += added[symmetry]
        hashes[index] = min(sums)
