"""The symmetries of a domain, as a group of permutations of its features and its actions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

_DISTINCT = 1e-8  # eigenvalues that differ by less are the same one


@dataclass(frozen=True, eq=False)
class Symmetries:
    """A group whose irreducible representations are all real, as those of a cube and of a rectangle are.

    Attributes:
        features: (G, features). Under symmetry g, the problem `x` has the image `x[features[g]]`.
        actions: (G, actions). Action `a` in that image is action `actions[g, a]` in the problem itself.
    """

    features: np.ndarray
    actions: np.ndarray

    def __len__(self) -> int:
        return len(self.features)

    @cached_property
    def representations(self) -> list[np.ndarray]:
        """The irreducible ones, smallest first, each as orthogonal matrices of the shape (G, d, d)."""
        numbers = {row.tobytes(): number for number, row in enumerate(self.features)}
        products = [[numbers[g[h].tobytes()] for h in self.features] for g in self.features]
        regular = np.eye(len(self))[products].transpose(0, 2, 1)
        noise = np.random.default_rng(0).normal(size=regular.shape[1:])
        # This sum commutes with the whole group, so each of its eigenspaces carries one representation.
        values, vectors = np.linalg.eigh((regular @ (noise + noise.T) @ regular.swapaxes(1, 2)).sum(axis=0))
        by_character = {}
        for basis in np.split(vectors, 1 + np.flatnonzero(np.diff(values) > _DISTINCT), axis=1):
            matrices = basis.T @ regular @ basis
            by_character[tuple(np.trace(matrices, axis1=1, axis2=2).round())] = matrices
        return [by_character[character] for character in sorted(by_character, key=lambda c: (max(c), c))]

    def fourier(self) -> np.ndarray:
        """The orthogonal (G, G) matrix whose rows are the entries of each representation in turn."""
        entries = [matrices.reshape(len(self), -1).T for matrices in self.representations]
        return np.concatenate([rows / np.linalg.norm(rows[0]) for rows in entries])

    def orbits(self) -> np.ndarray:
        """(G, orbits): the images of one feature from each set that the symmetries mix."""
        return self.features[:, np.unique(self.features.min(axis=0))]
