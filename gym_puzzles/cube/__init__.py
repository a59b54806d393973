"""Rubik's cube: turn the faces until the stickers meet the goal."""
