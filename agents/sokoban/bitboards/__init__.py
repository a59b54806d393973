"""The fast search of `auto`, which holds sets of cells as bit grids and moves one push at a time."""
