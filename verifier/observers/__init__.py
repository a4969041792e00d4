"""Finite machines that track where the state can be: arcs, as in the paper, and triangles."""
