"""Builds the network that some settings describe, and loads a trained one."""

from dataclasses import fields
from typing import Any

from gym_puzzles.errors import PuzzleError

from ...learning.checkpoint import Checkpoint, find_weights
from .cube import CubeNetwork
from .inequalities import TheoremNetwork
from .network import SubgoalNetwork
from .presets import AGENT, KSubSTraining
from .sequences import SequenceNetwork
from .sokoban import SokobanNetwork
from .sokoban_pushes import SokobanPushNetwork
from .tokenizers import TOKENIZERS

NETWORKS: dict[str, type[SubgoalNetwork]] = {
    "sokoban": SokobanNetwork,
    "cube": CubeNetwork,
    "int": TheoremNetwork,
}


def new_network(family: str, settings: KSubSTraining) -> SubgoalNetwork:
    if settings.model == "edits":
        return NETWORKS[family](settings)
    if settings.model == "pushes":
        if family != "sokoban":
            raise PuzzleError("the model pushes is for sokoban")
        return SokobanPushNetwork(settings)
    if family not in TOKENIZERS or settings.width % settings.heads:
        raise PuzzleError(
            "the transformer is for cube and int, and its width must be a multiple of its heads"
        )
    return SequenceNetwork(settings, family)


def load(weights: Any, family: str) -> SubgoalNetwork:
    checkpoint = Checkpoint.read(find_weights(weights, AGENT, family))
    checkpoint.require(AGENT, family)
    names = {field.name for field in fields(KSubSTraining)}
    return checkpoint.restore(
        lambda settings: new_network(
            family, KSubSTraining(**{key: settings[key] for key in names & settings.keys()})
        )
    )
