"""Finite state machines, gain conditions and games, in exact arithmetic and free of plants.

This is the theory of Tarraf, Megretski and Dahleh, "Finite Approximations of Switched Homogeneous
Systems for Controller Synthesis". It runs on the same solvers as synthesis. See docs/theory.md.
"""

from verifier.theory.approximation import Observer
from verifier.theory.gains import Gain, GainCondition, NoGain, Storage, least_gain, least_storage, small_gain
from verifier.theory.games import (
    CostToGo,
    Divergence,
    GameSolution,
    bellman,
    solve_game,
    switching_law,
    value_iteration,
)
from verifier.theory.machines import Machine, Step, feedback, series
from verifier.theory.supplies import Cycle

__all__ = [
    "CostToGo",
    "Cycle",
    "Divergence",
    "Gain",
    "GainCondition",
    "GameSolution",
    "Machine",
    "NoGain",
    "Observer",
    "Step",
    "Storage",
    "bellman",
    "feedback",
    "least_gain",
    "least_storage",
    "series",
    "small_gain",
    "solve_game",
    "switching_law",
    "value_iteration",
]
