"""The paths that only large games take, against those that the property tests cover."""

import numpy as np
import pytest

from verifier.theory import mean_payoff, tables
from verifier.theory.sweeps import iterate_values


def solved(successor, cost):
    solution = mean_payoff.solve_mean_payoff(successor, cost)
    limit = iterate_values(successor, cost, slope=solution.worst, worst=solution.worst)
    return [solution.value(state) for state in range(len(cost))], limit.scaled.tolist(), limit.sweeps


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("patience", [1, 100])
def test_the_compiled_kernels_agree_with_numpy(seed, patience, monkeypatch):
    chance = np.random.default_rng(seed)
    successor = (np.arange(300)[:, None, None] + chance.integers(-3, 9, (300, 2, 2))).clip(0, 299 - seed)
    cost = chance.integers(-9, 9, successor.shape)
    plain = solved(successor, cost)
    monkeypatch.setattr(tables, "COMPILE_FROM", 1)
    monkeypatch.setattr(mean_payoff, "_PATIENCE", patience)
    assert solved(successor, cost) == plain
