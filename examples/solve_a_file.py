"""Solve every puzzle of a file, a folder or a named set: python solve_a_file.py my.sok"""

import sys

import agents
import gym_puzzles

solver = agents.make("auto")
for puzzle in gym_puzzles.load(sys.argv[1] if len(sys.argv) > 1 else "starter/sokoban:1-5"):
    result = solver.solve(puzzle, time_limit=10)
    print(f"{puzzle.name}: {result.status} {result.plan or ''}")
