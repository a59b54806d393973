"""Solvers that misbehave, in a module that worker processes can import."""

import os
import time
from dataclasses import dataclass

import agents


@dataclass(frozen=True)
class Troublemaker(agents.Solver):
    trouble: str

    def search(self, puzzle, budget):
        if self.trouble == "raise":
            raise ZeroDivisionError
        if self.trouble == "die":
            os._exit(3)
        hoard = b"x" * 600 * 2**20 if self.trouble == "eat" else b""
        time.sleep(600)
        return hoard
