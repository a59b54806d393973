"""Play any puzzle at the keyboard. Pillow and pygame are imported only once `play` is called."""

from .launch import play

__all__ = ["play"]
