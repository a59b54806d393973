"""Puzzles as files for planners, and the planners' output back as actions."""

from .exports import export
from .plans import read_plan

__all__ = ["export", "read_plan"]
