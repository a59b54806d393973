"""Sliding tiles: move the blank until the tiles meet the goal."""
