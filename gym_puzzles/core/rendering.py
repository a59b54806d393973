"""Gymnasium's render modes."""

from typing import Any

import numpy as np

from .family import family_named
from .puzzle import Puzzle
from .settings import check_choice
from .simulator import Encoding
from .task import RENDER_MODES


class Renderer:
    def __init__(self, mode: str | None, fps: Any) -> None:
        check_choice("render_mode", mode, [None, *RENDER_MODES])
        self._mode, self._fps = mode, fps

    def render(self, puzzle: Puzzle, state: Any, encoding: Encoding) -> str | np.ndarray | None:
        if self._mode is None:
            return None
        if self._mode == "ansi":
            return puzzle.at(state).to_text()
        return family_named(puzzle.family).module("drawing").draw(puzzle, state)

    def close(self) -> None:
        pass
