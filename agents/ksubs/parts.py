"""The parts that guide the planners. Each is a function, which a user may supply."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from gym_puzzles.core.puzzle import ArrayPuzzle, Puzzle

# Candidates for the next subgoal, each with its probability.
Generator: TypeAlias = Callable[[Any, Any], Sequence[tuple[Any, float]]]
# For each of some subgoals, the actions that lead to it from a state; or none, if it is out of reach.
LowLevelPolicy: TypeAlias = Callable[[Any, Any, Sequence[Any]], Sequence[Sequence[Any]]]
# For each of some states, minus its distance.
Value: TypeAlias = Callable[[Any, Sequence[Any]], Sequence[float]]
# Actions, each with its probability.
ClonedPolicy: TypeAlias = Callable[[Any, Any], Sequence[tuple[Any, float]]]


class Parts(NamedTuple):
    """Each takes the puzzle first. `paths_count` is whether the states along a path count in the graph."""

    generator: Generator | None = None
    low_level: LowLevelPolicy | None = None
    value: Value | None = None
    policy: ClonedPolicy | None = None
    paths_count: bool = False


@dataclass
class Tally:
    """The work that the size of the graph does not show."""

    touched: set[Hashable] = field(default_factory=set)
    network_calls: int = 0


def breadth_first(steps: int, tally: Tally) -> LowLevelPolicy:
    """Algorithm 9, with one search for all the subgoals."""

    def get_paths(puzzle: Puzzle, state: Any, subgoals: Sequence[Any]) -> list[list[Any]]:
        paths: dict[Any, list[Any]] = {state: []}
        frontier = [state]
        for _ in range(steps):
            if not frontier or all(subgoal in paths for subgoal in subgoals):
                break
            moves, frontier = _moves(puzzle, frontier), []
            for parent, action, child in moves:
                if child not in paths:
                    paths[child] = [*paths[parent], action]
                    frontier.append(child)
        tally.touched.update(paths)
        return [paths.get(subgoal, []) for subgoal in subgoals]

    return get_paths


def _moves(puzzle: Puzzle, states: list[Any]) -> list[tuple[Any, Any, Any]]:
    listed: Any = range(puzzle.num_actions) if isinstance(puzzle, ArrayPuzzle) else None
    pairs = [(state, action) for state in states for action in listed or puzzle.legal_actions(state)]
    return [(*pair, child) for pair, child in zip(pairs, step_all(puzzle, pairs), strict=True)]


def step_all(puzzle: Puzzle, pairs: Sequence[tuple[Any, Any]]) -> list[Any]:
    """The state after each pair of a state and an action."""
    if pairs and isinstance(puzzle, ArrayPuzzle):
        return [*map(tuple, puzzle.step_batch(*zip(*pairs, strict=True)).tolist())]
    return [puzzle.step(state, action) for state, action in pairs]


def conditional(
    predict: Callable[[list[Any], list[Any]], Sequence[Any]], steps: int, tally: Tally
) -> LowLevelPolicy:
    """Algorithm 2, for all the subgoals side by side. `predict` gives an action, or None, for each pair."""

    def get_paths(puzzle: Puzzle, state: Any, subgoals: Sequence[Any]) -> list[list[Any]]:
        paths: list[list[Any]] = [[] for _ in subgoals]
        walking: dict[int, tuple[Any, list[Any]]] = dict.fromkeys(range(len(subgoals)), (state, []))
        for _ in range(steps):
            actions = predict([at for at, _ in walking.values()], [subgoals[index] for index in walking])
            for (index, (at, path)), action in zip(list(walking.items()), actions, strict=True):
                del walking[index]
                if action is not None:
                    tally.touched.add(after := puzzle.step(at, action))
                    if after == subgoals[index] or puzzle.is_solved(after):
                        paths[index] = [*path, action]
                    else:
                        walking[index] = after, [*path, action]
            if not walking:
                break
        return paths

    return get_paths
