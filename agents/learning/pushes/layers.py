"""Layers over the floor of a batch of boards, with a vector for each spot: a cell, and one of its sides.

Walls cost nothing, and what is learned about one direction holds for all four.
"""

from typing import Any, NamedTuple

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional


def on_rows(layer: nn.Module, rows: Tensor) -> Tensor:
    """Apply a layer to any number of rows."""
    return layer(rounded_up(rows))[: len(rows)]


def rounded_up(rows: Tensor) -> Tensor:
    """In training, add rows of zeros: torch compiles a bfloat16 product anew for each shape that it meets."""
    more = -len(rows) % (1 << max(len(rows).bit_length() - 5, 5)) if torch.is_grad_enabled() else 0
    return torch.cat([rows, rows.new_zeros(more, *rows.shape[1:])]) if more else rows


class Links(NamedTuple):
    """For each spot, itself and the next spots in line both ways; and the inverse of that gathering."""

    sources: Tensor
    inverse: Tensor

    @staticmethod
    def of(beside: np.ndarray, cells: int, device: torch.device) -> "Links":
        """Cells past the end of `beside` are linked to themselves."""
        own = np.arange(4 * cells)
        ahead = np.concatenate([beside.ravel(), own[beside.size :]])
        behind = np.empty_like(ahead)
        behind[ahead] = own
        sources = np.stack([own, ahead, behind], 1).ravel()
        inverse = np.concatenate([3 * own, 3 * behind + 1, 3 * ahead + 2])
        return Links(*(torch.from_numpy(indices).to(device) for indices in (sources, inverse)))


class _Gather(torch.autograd.Function):
    """The links are permutations, so the gradient is a gathering too, and faster than torch's scatter."""

    @staticmethod
    def forward(context: Any, spots: Tensor, links: Links) -> Tensor:
        context.inverse = links.inverse
        return spots.index_select(0, links.sources)

    @staticmethod
    def backward(context: Any, *gradients: Tensor) -> tuple[Tensor, None]:
        own, ahead, behind = gradients[0].index_select(0, context.inverse).chunk(3)
        return own.add_(ahead).add_(behind), None


class SpotLayer(nn.Conv2d):
    """A convolution that turns with the board, from (cells, 4, inputs) to (cells, 4, outputs).

    A spot reads the four spots of its cell, and with `reach=3` the next spot both ways from each of them.
    """

    def __init__(self, inputs: int, outputs: int, reach: int = 3) -> None:
        super().__init__(inputs, outputs, (4, reach))
        self._dense: tuple[Tensor, Tensor] | None = None

    def forward(self, input: Tensor, links: Links | None = None) -> Tensor:
        rows = input if links is None else _Gather.apply(input.flatten(0, 1), links)
        weight, bias = self._dense or self._as_dense()
        if not self.weight.requires_grad:  # a loaded network never changes
            self._dense = weight, bias
        return functional.linear(rows.reshape(-1, weight.shape[1]), weight, bias).view(
            -1, 4, self.out_channels
        )

    def _as_dense(self) -> tuple[Tensor, Tensor]:
        """The weights of a dense layer on a whole cell: the kernel, turned once for each side."""
        assert self.bias is not None
        twice = self.weight.permute(0, 2, 3, 1).repeat(1, 2, 1, 1)
        return torch.cat([twice[:, 4 - side : 8 - side] for side in range(4)]).flatten(1), self.bias.repeat(4)


class SpotBlocks(nn.ModuleList):
    """Residual blocks of two `SpotLayer`s."""

    def __init__(self, channels: int, blocks: int) -> None:
        super().__init__(SpotLayer(channels, channels) for _ in range(2 * blocks))

    def forward(self, hidden: Tensor, links: Links) -> Tensor:
        layers = list(self)
        for first, second in zip(layers[::2], layers[1::2], strict=True):
            hidden = (second(first(hidden, links).relu(), links) + hidden).relu_()
        return hidden
