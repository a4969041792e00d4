"""Compiled twins of the three inner loops, for large games with int64 costs.

Each returns exactly what its numpy original does; the tests hold them to that. Importing this
module imports numba, so the solvers do it only past `tables.COMPILE_FROM` states.
"""

import numpy as np

from verifier.compiling import compiled
from verifier.theory.tables import SAFE, Indices, Integers

_UNSEEN, _ON_PATH = -1, -2


@compiled
def walk_to_roots(following: Indices, cost: Integers) -> tuple[Indices, Indices, Integers, Indices]:
    """The twin of `plays._walk_to_roots`, though it may number the cycles in another order."""
    states = len(following)
    roots, path = np.empty(states, np.intp), np.empty(states, np.intp)
    cycle = np.empty(states, np.intp)
    cycle[:] = _UNSEEN
    total, steps = np.zeros(states, np.int64), np.zeros(states, np.intp)
    cycles = 0
    for start in range(states):
        while cycle[start] < 0:
            depth, state = 0, start
            while cycle[state] == _UNSEEN:
                cycle[state], path[depth] = _ON_PATH, state
                depth, state = depth + 1, following[state]
            if cycle[state] == _ON_PATH:
                # A new cycle. Settle its root, and walk again: the walk now ends there.
                root, other = state, following[state]
                while other != state:
                    root, other = min(root, other), following[other]
                for place in range(depth):
                    cycle[path[place]] = _UNSEEN
                cycle[root], roots[cycles] = cycles, root
                cycles += 1
                continue
            for place in range(depth - 1, -1, -1):
                before = path[place]
                cycle[before] = cycle[state]
                total[before], steps[before] = cost[before] + total[state], steps[state] + 1
                state = before
    return roots[:cycles], cycle, total, steps


@compiled
def improve(
    successor: Indices, cost: Integers, reply: Indices, rank: Indices, whole: Integers, part: Integers
) -> tuple[Indices, tuple[Indices, Integers, Integers]]:
    """The twin of `mean_payoff._improve`."""
    choice = reply.copy()
    best_rank, best_whole, best_part = np.empty_like(rank), np.empty_like(whole), np.empty_like(part)
    for state in range(len(successor)):
        target = successor[state, reply[state]]
        best = (rank[target], cost[state, reply[state]] + whole[target], part[target])
        for option in range(successor.shape[1]):
            target = successor[state, option]
            score = (rank[target], cost[state, option] + whole[target], part[target])
            if score > best:
                best, choice[state] = score, option
        best_rank[state], best_whole[state], best_part[state] = best
    return choice, (best_rank, best_whole, best_part)


@compiled
def sweep(
    successor: Indices,
    cost: Integers,
    first: Indices,
    predecessor: Indices,
    values: Integers,
    changed: Indices,
    limit: int,
) -> tuple[Indices, int]:
    """The twin of `sweeps._sweep`, repeated up to `limit` times.

    It stops sooner once it has done a fraction of a second's work, so that Ctrl-C is heard.
    """
    states, modes, replies = successor.shape
    moved, due = np.empty(states + 1, np.uint32), np.empty(states + 1, np.uint32)
    risen = np.empty(states + 1, np.int64)
    blocks = np.zeros(states // 8 + 1, np.uint64)
    is_due = blocks.view(np.bool_)
    moved_count = len(changed)
    for place in range(moved_count):
        moved[place] = changed[place]
    sweeps = work = 0
    while moved_count and sweeps < limit and work < 5_000_000:
        due_count = 0
        for state in moved[:moved_count]:
            for before in predecessor[first[state] : first[state + 1]]:
                due[due_count] = before
                due_count += not is_due[before]
                is_due[before] = True
        if 100 * due_count > states:  # Visit them in order, which is much kinder to the cache.
            due_count = 0
            for block in range(len(blocks)):
                if blocks[block]:
                    for state in range(8 * block, 8 * block + 8):
                        due[due_count] = state
                        due_count += is_due[state]
        moved_count = 0
        for state in due[:due_count]:
            is_due[state] = False
            least = 2 * SAFE
            for mode in range(modes):
                most = -SAFE
                for reply in range(replies):
                    most = max(most, cost[state, mode, reply] + values[successor[state, mode, reply]])
                least = min(least, most)
            if least >= SAFE:
                raise OverflowError("the values outgrew int64")
            moved[moved_count], risen[moved_count] = state, least
            moved_count += least > values[state]
        for place in range(moved_count):
            values[moved[place]] = risen[place]
        sweeps, work = sweeps + 1, work + due_count
    return moved[:moved_count].astype(np.intp), sweeps
