"""Choosing an action after a Monte Carlo tree search."""

import numpy as np


def draw_by_visits(visits: np.ndarray, temperature: float, random: np.random.Generator) -> int:
    """Draw from softmax(log N / tau)."""
    weights = (visits / visits.max()) ** (1 / temperature)
    return int(random.choice(len(weights), p=weights / weights.sum()))
