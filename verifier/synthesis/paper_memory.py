"""How much room a model will take, in memory and in its certificate, and how much there is.

A partition of m cells has m (m - 1) + 1 arcs, and how many of them are reached is known only once they
are built. The paper's oscillator reaches one in seven or eight. That share is the estimate before any work;
the search for the states, which is light, then stops as soon as it has found more than will fit.
"""

import math
import sys
from pathlib import Path

import psutil

from verifier.certificate import FILE_BYTES
from verifier.errors import LimitError
from verifier.problem import Problem

#: What one model state costs at the peak, with the certificate and its check: once, and for each transition.
_BYTES_PER_STATE = 900
_BYTES_PER_TRANSITION = 150
#: The table that finds a state from its arc.
_BYTES_PER_ARC = 4
_ARCS_PER_STATE = 8
#: The libraries that are yet to be loaded.
_BYTES_AT_LEAST = 100 * 2**20
#: In a certificate a state has a number for each transition, one for each mode, and a few more.
_BYTES_PER_NUMBER = 7
_OTHER_NUMBERS = 3

_CGROUPS = Path("/sys/fs/cgroup")


def states_that_fit(problem: Problem, cells: int) -> int:
    """Return how many model states fit in memory and in a file. Raise LimitError if the estimate is more."""
    transitions = len(problem.modes) << len(problem.sensors)
    per_state = _BYTES_PER_STATE + _BYTES_PER_TRANSITION * transitions
    written = _BYTES_PER_NUMBER * (transitions + len(problem.modes) + _OTHER_NUMBERS)
    expected = cells**2 // _ARCS_PER_STATE
    fixed = _BYTES_AT_LEAST + _BYTES_PER_ARC * cells**2
    needed, available = fixed + expected * per_state, available_bytes()
    if needed <= available and expected * written <= FILE_BYTES:
        return min((available - fixed) // per_state, FILE_BYTES // written)

    spare = max(available - _BYTES_AT_LEAST, 0)
    most = min(spare // (per_state + _BYTES_PER_ARC * _ARCS_PER_STATE), FILE_BYTES // written)
    fitting = math.isqrt(most * _ARCS_PER_STATE) // 2
    shortage = (
        f"{_gigabytes(needed)} of memory, and {_gigabytes(available)} is available"
        if needed > available
        else f"{_gigabytes(expected * written)} in a certificate, whose limit is {_gigabytes(FILE_BYTES)}"
    )
    raise LimitError(
        f"A partition of {cells:,} cells gives an estimated {expected:,} model states, which need about "
        f"{shortage}. " + (f"Use n = {fitting} or less." if fitting else "Free some memory.")
    )


def available_bytes() -> int:
    """The least of the machine's free memory, and of what this process's limits still allow."""
    return max(min(int(psutil.virtual_memory().available), *_within_limits(), *_within_cgroups()), 0)


def _within_limits() -> list[int]:
    if sys.platform == "win32":
        return [sys.maxsize]
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return [sys.maxsize if limit == resource.RLIM_INFINITY else limit - psutil.Process().memory_info().vms]


def _within_cgroups() -> list[int]:
    """What is left under the limit of this process's control group and of each one above it."""
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    limits = []
    for line in lines:
        _, controllers, group = line.split(":", 2)
        if controllers not in ("", "memory"):
            continue
        name = "memory.limit_in_bytes" if controllers else "memory.max"
        for folder in (Path(group), *Path(group).parents):
            try:
                limits.append(int((_CGROUPS / controllers / str(folder).lstrip("/") / name).read_text()))
            except (OSError, ValueError):  # No such group is mounted, or its limit is "max".
                continue
    return [limit - psutil.Process().memory_info().rss for limit in limits]


def _gigabytes(size: int) -> str:
    return f"{size // 10**7 / 100:,.2f} GB" if size < 10**12 else f"{size // 10**9:,} GB"
