"""A puzzle of one's own, the Tower of Hanoi, solved by `optimal`."""

from dataclasses import dataclass
from itertools import permutations

import agents
import gym_puzzles

Pegs = tuple[int, ...]  # the peg of each disc, smallest first
Move = tuple[int, int]  # from one peg to another


@dataclass(frozen=True)
class Hanoi(gym_puzzles.Puzzle[Pegs, Move]):
    def legal_actions(self, state: Pegs) -> list[Move]:
        top = {peg: state.index(peg) if peg in state else len(state) for peg in range(3)}
        return [(origin, peg) for origin, peg in permutations(range(3), 2) if top[origin] < top[peg]]

    def step(self, state: Pegs, action: Move) -> Pegs:
        if action not in self.legal_actions(state):
            return state
        disc = state.index(action[0])
        return (*state[:disc], action[1], *state[disc + 1 :])

    def is_solved(self, state: Pegs) -> bool:
        return set(state) == {2}


result = agents.make("optimal").solve(Hanoi(start=(0,) * 5))
print(f"{result.status} in {result.length} moves")
