"""The optimizers that a preset can name."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import torch
from torch import Tensor, nn

from .hardware import has_bfloat16
from .networks import Output

_LARGEST_HEAD = 16  # a matrix with no more rows than this is taken for a last layer


class Muon(torch.optim.Adam):
    """Momentum made orthogonal for the hidden layers' matrices (Jordan et al. 2024), and Adam for the rest.

    Torch's own Muon takes no convolutions, and insists on bfloat16 even where that is emulated.
    """

    _MOMENTUM = 0.95
    _NEWTON_SCHULZ, _ITERATIONS = (3.4445, -4.775, 2.0315), 5
    _LIKE_ADAM = 0.2  # the size of Adam's usual step, so that the two can share a learning rate

    def __init__(self, network: nn.Module, weight_decay: float) -> None:
        super().__init__(network.parameters(), betas=(0.9, 0.99), fused=True)
        self._decay = weight_decay
        self._matrices = [
            layer.weight
            for layer in network.modules()
            if isinstance(layer, nn.Linear | nn.Conv2d)
            and not isinstance(layer, Output)
            and (isinstance(layer, nn.Conv2d) or layer.out_features > _LARGEST_HEAD)
        ]

    @torch.no_grad()
    def step(self, closure: Any = None) -> Any:
        rate = self.param_groups[0]["lr"]
        by_shape: dict[torch.Size, list[tuple[Tensor, Tensor]]] = defaultdict(list)
        for weight in self._matrices:
            gradient, weight.grad = weight.grad, None  # so that Adam leaves it alone
            if gradient is None:
                continue
            state = self.state[weight]
            if not state:
                state.update(momentum=torch.zeros_like(weight), step=torch.zeros(()))  # Adam loads a step
            ahead = gradient.lerp(state["momentum"].lerp_(gradient, 1 - self._MOMENTUM), self._MOMENTUM)
            by_shape[weight.shape].append((weight, ahead.flatten(1)))
        for pairs in by_shape.values():  # small matrices are far quicker in a stack
            updates = self._orthogonal(torch.stack([ahead for _, ahead in pairs]))
            size = rate * self._LIKE_ADAM * max(updates.shape[1:]) ** 0.5
            for (weight, _), update in zip(pairs, updates, strict=True):
                weight.mul_(1 - rate * self._decay).sub_(update.view_as(weight), alpha=size)
        super().step()

    def _orthogonal(self, matrices: Tensor) -> Tensor:
        if matrices.shape[1] > matrices.shape[2]:
            return self._orthogonal(matrices.mT).mT.contiguous()
        linear, cubic, quintic = self._NEWTON_SCHULZ
        matrices = matrices / matrices.norm(dim=(1, 2), keepdim=True).clamp(min=1e-7)
        matrices = matrices.bfloat16() if has_bfloat16(matrices.device) else matrices
        for _ in range(self._ITERATIONS):
            gram = matrices @ matrices.mT
            matrices = matrices.baddbmm(
                gram.baddbmm(gram, gram, beta=cubic, alpha=quintic), matrices, beta=linear
            )
        return matrices


OPTIMIZERS: dict[str, Callable[[nn.Module, float], torch.optim.Optimizer]] = {
    "muon": Muon,
    "adam": lambda network, decay: torch.optim.AdamW(network.parameters(), weight_decay=decay, fused=True),
    "rmsprop": lambda network, decay: torch.optim.RMSprop(network.parameters(), 0, 0.9, 1e-7, decay),
}
