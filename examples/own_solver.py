"""A solver of one's own. It gets limits, statuses and checked plans from `Solver.solve`."""

import random
from dataclasses import dataclass

import agents
import gym_puzzles


@dataclass(frozen=True)
class RandomWalks(agents.Solver):
    depth: int = 12

    def search(self, puzzle: gym_puzzles.Puzzle, budget: agents.Budget) -> list[int]:
        rng = random.Random(0)
        while True:
            state, actions = puzzle.start, []
            while len(actions) < self.depth and (legal := puzzle.legal_actions(state)):
                budget.check()  # raises when a limit is reached
                budget.nodes += 1
                actions.append(rng.choice(legal))
                state = puzzle.step(state, actions[-1])
                if puzzle.is_solved(state):
                    return actions


for puzzle in gym_puzzles.load("random/tiles:1-3", size=3, scramble=4):
    result = RandomWalks().solve(puzzle, node_limit=20_000)
    print(f"{puzzle.name}: {result.status} {result.plan or ''}")
