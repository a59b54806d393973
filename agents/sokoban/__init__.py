"""The parts that the Sokoban searches share, and the `auto` solver that combines them."""
