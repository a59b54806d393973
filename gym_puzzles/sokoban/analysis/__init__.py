"""Reasoning about Sokoban positions, for solvers and wrappers: where boxes can go, and what is lost."""
