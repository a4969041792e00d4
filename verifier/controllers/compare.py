"""Whether a machine behaves as a certified one, whatever its states are called.

The plant sees only modes, so a proof about the certified machine holds for any machine whose
sequences of readings and modes are among the certified machine's own. With choices, that is the
inclusion of two languages: we search breadth first through pairs of a candidate state and the set
of states that the certified machine could be in after the same readings and modes.

The proof shows that a missing row is never needed on any run of the certified machine. So if even
one state of the set has no row for a reading, that reading cannot follow this history, and the
candidate may do as it likes. A row that only the candidate lacks is a difference.

A refutation is not inherited in this way; there, compare in both directions.
"""

from collections import deque
from dataclasses import dataclass

from verifier.controllers import limits
from verifier.controllers.labels import reading_signs
from verifier.controllers.machine import Controller
from verifier.errors import InputError, LimitError

_Pair = tuple[int, frozenset[int]]


@dataclass(frozen=True)
class Difference:
    """Readings on which two machines may agree until the last, and then part."""

    readings: tuple[int, ...]
    candidate_mode: int | None
    """What the candidate may apply on the last reading; `None` if it has no row."""
    certified_modes: tuple[int, ...]
    """All that the certified machine may apply on the last reading."""
    sensors: int

    @property
    def signs(self) -> str:
        """The readings as a person writes them."""
        return ", ".join(reading_signs(reading, self.sensors) for reading in self.readings)

    def __str__(self) -> str:
        return self._account(*self._actions())

    def reversed_account(self) -> str:
        """The words for a comparison in which the certified machine had the part of the candidate."""
        return self._account(*reversed(self._actions()))

    def _actions(self) -> tuple[str, str]:
        found = "has no row" if self.candidate_mode is None else f"applies mode {self.candidate_mode}"
        return found, f"applies mode {' or '.join(map(str, self.certified_modes))}"

    def _account(self, file: str, certified: str) -> str:
        return (
            f"on the readings {self.signs}, at the last the file {file} "
            f"where the certified controller {certified}"
        )


def difference(candidate: Controller, certified: Controller) -> Difference | None:
    """The shortest readings on which `candidate` may do what `certified` may not, or `None`."""
    if candidate.sensors != certified.sensors:
        raise InputError(
            f"the controller reads {candidate.sensors} sensor(s) and the certified one {certified.sensors}"
        )
    if _refines_row_by_row(candidate, certified):
        return None

    start = (candidate.initial, frozenset([certified.initial]))
    came_from: dict[_Pair, tuple[_Pair, int] | None] = {start: None}
    waiting = deque([start])
    steps = 0
    while waiting:
        pair = state, possible = waiting.popleft()
        for reading, row in enumerate(candidate.table[state]):
            rows = [certified.table[other][reading] for other in possible]
            steps += len(row) + sum(map(len, rows))
            if not all(rows):
                continue
            allowed: dict[int, set[int]] = {}
            for other_row in rows:
                for mode, target in other_row:
                    allowed.setdefault(mode, set()).add(target)
            stray = [mode for mode, _ in row if mode not in allowed]
            if stray or not row:
                readings = (*_readings_to(pair, came_from), reading)
                return Difference(
                    readings, stray[0] if stray else None, tuple(sorted(allowed)), candidate.sensors
                )
            following = {mode: frozenset(targets) for mode, targets in allowed.items()}
            for mode, target in row:
                successor = (target, following[mode])
                if successor not in came_from:
                    came_from[successor] = (pair, reading)
                    waiting.append(successor)
        if steps > limits.COMPARISON_STEPS:
            raise LimitError(
                f"the two controllers were not told apart in {limits.COMPARISON_STEPS:,} steps; "
                "audit the file itself instead"
            )
    return None


def _refines_row_by_row(candidate: Controller, certified: Controller) -> bool:
    """The usual case, a machine against its own file or export, where sets of states could be many."""
    if (candidate.states, candidate.initial) != (certified.states, certified.initial):
        return False
    return all(
        not allowed or (row and set(row) <= set(allowed))
        for rows, allowed_rows in zip(candidate.table, certified.table, strict=True)
        for row, allowed in zip(rows, allowed_rows, strict=True)
    )


def _readings_to(pair: _Pair, came_from: dict[_Pair, tuple[_Pair, int] | None]) -> list[int]:
    readings = []
    while step := came_from[pair]:
        pair, reading = step
        readings.append(reading)
    return readings[::-1]
