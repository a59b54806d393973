"""Turns a source, such as `microban:3` or `my.sok`, into puzzles."""

from .loading import load, load_for_env, open_source

__all__ = ["load", "load_for_env", "open_source"]
