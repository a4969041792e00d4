"""Synthesis over a grid of parameter values: the grid, its folder on disk, the run and the plot."""
