"""The network that judges a Sokoban position by its pushes. `sts` and subgoal search both use it."""
