"""Dense layers that share their weights among a puzzle's symmetries (Cohen and Welling 2016).

A hidden layer has the shape (symmetries, channels, N): the same channels for each image of the problem. So
one sample teaches the network all of its images, which are 48 on the cube.
"""

import itertools
from collections import Counter

import numpy as np
import torch
from torch import Tensor, nn

from .domains.domain import Domain
from .domains.symmetries import Symmetries
from .networks import DenseTower, Output


class _GroupConvolution(nn.Module):
    """In the group's Fourier basis this layer is block-diagonal, with 18 times fewer products on the cube."""

    def __init__(self, symmetries: Symmetries, inputs: int, outputs: int) -> None:
        super().__init__()
        dimensions = [matrices.shape[1] for matrices in symmetries.representations]
        self.blocks = nn.ModuleList(nn.Linear(d * inputs, d * outputs, bias=False) for d in dimensions)
        self.bias = nn.Parameter(torch.zeros(outputs, 1))
        self._counts = Counter(dimensions)
        self._cached: tuple[object, list[Tensor]] = (None, [])

    def forward(self, hidden: Tensor, fourier: Tensor) -> Tensor:
        group, _, samples = hidden.shape
        parts = (fourier @ hidden.flatten(1)).split([count * d * d for d, count in self._counts.items()])
        mixed = [
            torch.bmm(stack, part.view(len(stack), -1, samples)).view(len(part), -1)
            for stack, part in zip(self._stacks(hidden.dtype), parts, strict=True)
        ]
        return (fourier.T @ torch.cat(mixed)).view(group, -1, samples).add_(self.bias.to(hidden.dtype))

    def _stacks(self, dtype: torch.dtype) -> list[Tensor]:
        """The diagonal's blocks, by size. A representation of dimension d has its block d times."""
        version = dtype, self.bias.device, self.bias._version  # the count of changes in place
        if not self.bias.requires_grad and self._cached[0] == version:
            return self._cached[1]
        weights = (block.get_parameter("weight") for block in self.blocks)
        stacks = [
            torch.stack(list(itertools.islice(weights, count))).to(dtype).repeat_interleave(d, 0)
            for d, count in self._counts.items()
        ]
        if not self.bias.requires_grad:
            self._cached = version, stacks
        return stacks


class SymmetricNetwork(nn.Module):
    """A `DenseTower` with its last layer, from (N, features) to (N, 1 + actions).

    The widths are rounded up to a multiple of the number of symmetries. The first output is the same for
    all the images of a problem, and the others move as the actions do.
    """

    fourier: Tensor
    orbits: Tensor
    outputs: Tensor

    def __init__(self, symmetries: Symmetries, first: int, width: int, blocks: int) -> None:
        super().__init__()
        orbits, actions = symmetries.orbits(), np.argsort(symmetries.actions, axis=1)
        # The basis is saved with the weights, as another machine's eigenvectors may differ.
        self.register_buffer("fourier", torch.from_numpy(symmetries.fourier()).float())
        self.register_buffer("orbits", torch.from_numpy(orbits.ravel()), persistent=False)
        outputs = np.pad(1 + actions, ((0, 0), (1, 0))).T  # which row of the last layer each image adds
        self.register_buffer("outputs", torch.from_numpy(outputs), persistent=False)
        first, width = (-(-units // len(symmetries)) for units in (first, width))
        widths = [orbits.shape[1], first, *[width] * (1 + 2 * blocks)]
        self.layers = nn.ModuleList(
            _GroupConvolution(symmetries, *pair) for pair in itertools.pairwise(widths)
        )
        self.output = Output(width, len(outputs))

    def forward(self, features: Tensor) -> Tensor:
        device, group = features.device.type, len(self.fourier)
        dtype = torch.get_autocast_dtype(device) if torch.is_autocast_enabled(device) else features.dtype
        with torch.autocast(device, enabled=False):
            fourier, layers = self.fourier.to(dtype), list(self.layers)
            columns = features.to(dtype).T.contiguous()
            hidden = columns.index_select(0, self.orbits).view(group, -1, len(features))
            for layer in layers[:2]:
                hidden = _relu(layer(hidden, fourier))
            for first, second in zip(layers[2::2], layers[3::2], strict=True):
                hidden = _relu(second(_relu(first(hidden, fourier)), fourier).add_(hidden))
            weights = self.output.weight[self.outputs].flatten(1) * group**-0.5
            return (weights @ hidden.flatten(0, 1).float()).T + self.output.bias[self.outputs].mean(1)


def dense_layers(
    domain: Domain, first: int, width: int, blocks: int, symmetric: bool
) -> tuple[nn.Module, nn.Module]:
    """A tower and a last layer, which together give a distance and a logit for each action."""
    if symmetric:
        return SymmetricNetwork(domain.symmetries(), first, width, blocks), nn.Identity()
    return DenseTower(domain.shape[0], first, width, blocks), Output(width, 1 + domain.actions)


def _relu(hidden: Tensor) -> Tensor:
    if hidden.dtype == torch.bfloat16 and not hidden.requires_grad:
        hidden.view(torch.int16).clamp_(min=0)  # the sign bit is the same, and this is several times faster
        return hidden
    return hidden.relu_()
