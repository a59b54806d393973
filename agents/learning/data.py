"""Streams of training data."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import numpy as np

from ..core.workers import Workers
from .run import Run

T = TypeVar("T")
Columns = TypeVar("Columns", bound=tuple[np.ndarray, ...])


def fresh(run: Run, workers: Workers, make: Callable[[int], T]) -> Iterator[T]:
    """What `make` gives for one new seed after another."""
    random = run.random()
    return workers.map(make, (int(random.integers(2**63)) for _ in itertools.count()))


def batches(chunks: Iterator[Columns], size: int) -> Iterator[Columns]:
    """Cut NamedTuples of columns into batches of `size` rows."""
    left: Any = None
    for chunk in chunks:
        build: Any = type(chunk)
        left = chunk if left is None else build(*map(np.concatenate, zip(left, chunk, strict=True)))
        while len(left[0]) >= size:
            yield build(*(column[:size] for column in left))
            left = build(*(column[size:] for column in left))
