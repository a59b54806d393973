"""The relays of `auto`: fast searches that hold sets of cells as grids of bits."""
