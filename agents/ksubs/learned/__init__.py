"""The trained parts of subgoal search, for Sokoban, the cube and INT."""
