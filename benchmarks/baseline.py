"""The paper's procedure for its oscillator, as a careful user would script it. It proves nothing.

    python -m benchmarks.baseline N [K]

Floats and numpy throughout, HiGHS for gamma, and bisection on R around a vectorised value iteration. It is
given two things that the paper lacks: tau = 0, which spares it the search over tau, and a tolerance that
recovers exact ties. It prints N, gamma, R and p as JSON.
"""

import json
import sys

import numpy as np
from scipy import sparse
from scipy.linalg import expm
from scipy.optimize import linprog

TIE = 1e-9
#: The step in which `synth --method paper` states R.
RATE_TOLERANCE = 1e-7
#: Value iteration is taken to diverge after this many sweeps. A smaller cap is quicker but risks a wrong R:
#: at n = 200 the optimum needs about 3,000 sweeps, and rates just above that of some poorer cycle many more.
MOST_SWEEPS = 20_000


def oscillator(n, k=-3.0):
    return [expm(np.array([[0.0, 1.0], [stiffness, 0.0]]) * np.pi / n) for stiffness in (-1.0, k)]


def cell_bounds(matrix, n):
    """For two laps of cells: each edge's image, in cells, and each cell's largest log growth."""
    width = np.pi / n
    edges = np.pi / 2 + width * np.arange(4 * n + 1)
    x, y = matrix @ np.array([np.cos(edges), np.sin(edges)])
    image = (np.unwrap(np.arctan2(y, x)) - edges[0]) / width
    length = np.hypot(x, y)
    longest = np.maximum(length[:-1], length[1:])
    _, stretches, axes = np.linalg.svd(matrix)
    longest[(np.arctan2(axes[0, 1], axes[0, 0]) - edges[:-1]) % np.pi < width] = stretches[0]
    return (
        np.floor(image + TIE).astype(int).tolist(),
        np.ceil(image - TIE).astype(int).tolist(),
        np.log(longest),
    )


def part_within(first, count, start, n):
    """The hull of an arc's cells within the half circle from cell `start`, or None."""
    begin = (first - start) % (2 * n)
    pieces = [(max(begin - lap, 0), min(begin + count - lap, n)) for lap in (0, 2 * n)]
    pieces = [(low, high) for low, high in pieces if low < high]
    if not pieces:
        return None
    return start + min(low for low, _ in pieces), start + max(high for _, high in pieces)


def build_machine(matrices, n):
    """Return f[mode, reading, q], h[mode, q] and d[q]. An impossible reading repeats the other's f."""
    bounds = [cell_bounds(matrix, n) for matrix in matrices]
    arcs = [(0, 2 * n)]
    number = {arcs[0]: 0}
    f, h, d = [], [], []
    for first, count in arcs:
        parts = [part for start in (0, n) if (part := part_within(first, count, start, n))]
        targets = []
        for floors, ceilings, _ in bounds:
            for start, stop in (parts[0], parts[-1]):
                size = ceilings[stop] - floors[start]
                arc = (floors[start] % (2 * n), size) if size < 2 * n else arcs[0]
                if arc not in number:
                    number[arc] = len(arcs)
                    arcs.append(arc)
                targets.append(number[arc])
        f.append(targets)
        h.append([growth[first : first + count].max() for _, _, growth in bounds])
        d.append(len(parts) - 1)
    return np.array(f).T.reshape(len(matrices), 2, -1).copy(), np.array(h).T.copy(), np.array(d)


def least_gain(f, d):
    """Minimise gamma subject to V(f(q, u, y)) - V(q) - gamma <= -d(q)."""
    states = len(d)
    source, target = np.unique([np.tile(np.arange(states), f.size // states), f.ravel()], axis=1)
    rows = np.tile(np.arange(len(source)), 3)
    columns = np.concatenate([target, source, np.full(len(source), states)])
    matrix = sparse.csr_array((np.repeat([1.0, -1.0, -1.0], len(source)), (rows, columns)))
    objective = np.append(np.zeros(states), 1.0)
    return linprog(objective, A_ub=matrix, b_ub=-d[source], method="highs").fun


def sweeps_to_converge(f, h, rate):
    """Run J <- max(0, T J) from 0. Return the number of sweeps, or None if it seems to diverge."""
    cost = h + rate
    values = np.zeros(h.shape[1])
    for sweep in range(1, MOST_SWEEPS + 1):
        swept = np.maximum((cost + values.take(f).max(axis=1)).min(axis=0), 0)
        rise = swept - values
        if rise.max() < 1e-12:
            return sweep
        if rise.min() > 1e-12:  # Every state rose, so every state will keep rising.
            return None
        values = swept
    return None


def design(n, k=-3.0):
    f, h, d = build_machine(oscillator(n, k), n)
    low, high, sweeps = 0.0, -h.min(), None
    while high - low > RATE_TOLERANCE:
        middle = (low + high) / 2
        if found := sweeps_to_converge(f, h, middle):
            low, sweeps = middle, found
        else:
            high = middle
    return {"model_states": len(d), "gamma": least_gain(f, d), "rate": float(low), "sweeps": sweeps}


if __name__ == "__main__":
    print(json.dumps(design(int(sys.argv[1]), *map(float, sys.argv[2:]))))
