"""DeepCubeA_g (Agostinelli, Panta and Khandelwal 2024): one learned heuristic a puzzle, for any goal."""
