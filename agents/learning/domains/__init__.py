"""Puzzles as a network sees them: batches of states, each relative to a goal that may be partial."""
