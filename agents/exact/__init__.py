"""Solvers that need no training and no paper of their own: optimal search and constructive methods."""
