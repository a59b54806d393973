"""One theorem to prove."""

import operator
from dataclasses import dataclass, field
from typing import Any

from ..core.errors import PuzzleError
from ..core.puzzle import Puzzle
from .actions import legal_steps
from .axioms import AXIOMS, UNSOUND
from .rules import State, Step, advance
from .terms import MAX_DEPTH


@dataclass(frozen=True)
class Theorem(Puzzle[State, Step]):
    """A goal and its premises. A state is a `State`, and an action a `Step` or any four whole numbers.

    Attributes:
        sound: If True, axiom H has no effect, so that only true statements can be proved.
    """

    family = "int"

    sound: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        if not _checked_state(self.start).fits:
            limits = f"{self.start.max_nodes:,} nodes, nested {MAX_DEPTH} deep"
            raise PuzzleError(f"the theorem has {self.start.size:,} nodes; the limit is {limits}")

    def legal_actions(self, state: State) -> list[Step]:
        """The steps that change a goal, with L and M kept to operands that the goal or a fact suggests.

        `step` takes more: L and M with any operands, which open a goal for each, and N to R on facts.
        """
        return legal_steps(_checked_state(state), self.sound)

    def step(self, state: State, action: Any) -> State:
        state, step = _checked_state(state), check_step(action)
        return state if self.sound and step.axiom == UNSOUND.number else advance(state, step)

    def is_solved(self, state: State) -> bool:
        return _checked_state(state).is_proved


def check_step(action: Any) -> Step:
    try:
        numbers = [operator.index(number) for number in action]
    except TypeError:
        numbers = []
    if len(numbers) != len(Step._fields) or min(numbers) < 0 or numbers[0] >= len(AXIOMS):
        wanted = f"an axiom from 0 to {len(AXIOMS) - 1} and three positions"
        raise PuzzleError(f"an action is four whole numbers, {wanted}, not {action!r}")
    return Step(*numbers)


def _checked_state(state: Any) -> State:
    if not isinstance(state, State):
        raise PuzzleError(f"a state of a theorem is a State, not {type(state).__name__}")
    return state
