"""Shoot Tree Search (Kozakowski et al. 2020), and the planners that it lies between."""
