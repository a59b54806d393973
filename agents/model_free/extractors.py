"""Feature extractors for small grids. The default CNN shrinks its input, and fails below 36 pixels."""

import math

import gymnasium as gym
from stable_baselines3.common.torch_layers import BaseFeaturesExtractor
from torch import Tensor, nn

from gym_puzzles.core.errors import PuzzleError

from ..learning.hardware import mixed_precision
from ..learning.networks import GridSummary, GridTower, as_grids


def _grid_shape(space: gym.Space) -> tuple[int, int, int]:
    if space.shape is None or len(space.shape) not in (2, 3):
        raise PuzzleError(f"a grid is (planes, height, width) or (height, width), not {space}")
    return math.prod(space.shape[:-2]), space.shape[-2], space.shape[-1]


class GridExtractor(BaseFeaturesExtractor):
    """Residual 3 by 3 convolutions that keep the grid's size, then pooling over the grid.

    Pass it as `policy_kwargs={"features_extractor_class": GridExtractor}`. With `border=1` it skips the
    outer cells, which in Sokoban and PushWorld are always wall.
    """

    def __init__(
        self,
        observation_space: gym.Space,
        features_dim: int = 128,
        channels: int = 32,
        blocks: int = 2,
        border: int = 0,
    ) -> None:
        super().__init__(observation_space, features_dim)
        self._shape, self._border = _grid_shape(observation_space), border
        self.tower = GridTower(self._shape[0], channels, blocks)
        self.summary = GridSummary(channels, features_dim)

    def forward(self, observations: Tensor) -> Tensor:
        grids = as_grids(observations.reshape(-1, *self._shape), self._border)
        with mixed_precision(grids.device):
            return self.summary(self.tower(grids)).float()


class PaperExtractor(BaseFeaturesExtractor):
    """The PushWorld paper's, from A.4. Its first stride of 3 made cells of pixels, so here it is 1."""

    def __init__(self, observation_space: gym.Space, channels: int = 32) -> None:
        super().__init__(observation_space, 128)
        self._shape = planes, height, width = _grid_shape(observation_space)
        self.layers = nn.Sequential()
        for inputs, side in ((planes, 3), (channels, 3), (channels, 5)):
            self.layers.extend([nn.Conv2d(inputs, channels, side, padding="same"), nn.ReLU()])
        self.layers.append(nn.Flatten())
        for inputs, outputs in ((channels * height * width, 256), (256, self.features_dim)):
            self.layers.extend([nn.Linear(inputs, outputs), nn.ReLU()])

    def forward(self, observations: Tensor) -> Tensor:
        return self.layers(observations.reshape(-1, *self._shape))
