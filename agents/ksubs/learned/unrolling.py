"""A generator that writes a subgoal as k actions: a beam search on the cloned policy and the rules."""

import heapq
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from gym_puzzles.core.puzzle import Puzzle

from ..parts import Parts, Tally, step_all

_UNLIKELY = 1e-3  # as a share of the best beam's probability


class Opinion(NamedTuple):
    """What the network makes of one state."""

    value: float
    moves: list[tuple[Any, float]]  # each action's probability


def unrolled_parts(judge: Callable[[list[Any]], list[Opinion]], k: int, beams: int, tally: Tally) -> Parts:
    """The low-level policy has only to replay the actions, but their states count as if it had searched."""
    opinions: dict[Any, Opinion] = {}
    latest: dict[Any, list[Any]] = {}

    def consult(states: Sequence[Any]) -> list[Opinion]:
        if new := [state for state in dict.fromkeys(states) if state not in opinions]:
            opinions.update(zip(new, judge(new), strict=True))
            tally.touched.update(new)
            tally.network_calls += 1
        return [opinions[state] for state in states]

    def generator(puzzle: Puzzle, start: Any) -> list[tuple[Any, float]]:
        beam, paths = {start: 1.0}, {start: []}  # type: ignore[var-annotated]
        for _ in range(k):
            options = [
                (probability * chance, state, action)
                for (state, probability), opinion in zip(beam.items(), consult(list(beam)), strict=True)
                for action, chance in opinion.moves
            ]
            best = heapq.nlargest(beams, options, key=lambda option: option[0])
            best = [option for option in best if option[0] >= _UNLIKELY * best[0][0]]
            beam = {}
            for (probability, state, action), child in zip(
                best, step_all(puzzle, [o[1:] for o in best]), strict=True
            ):
                if child in beam or child not in paths:  # several orders of the same actions are one subgoal
                    paths.setdefault(child, [*paths[state], action])
                    beam[child] = beam.get(child, 0.0) + probability
            tally.touched.update(beam)
            if solved := [state for state in beam if puzzle.is_solved(state)]:
                beam = {solved[0]: 1.0}
                break
        latest.update((subgoal, paths[subgoal]) for subgoal in beam)
        return list(beam.items())

    return Parts(
        generator=generator,
        low_level=lambda _, state, subgoals: [latest[subgoal] for subgoal in subgoals],
        value=lambda _, states: [opinion.value for opinion in consult(states)],
        policy=lambda _, state: consult([state])[0].moves,
        paths_count=True,
    )
