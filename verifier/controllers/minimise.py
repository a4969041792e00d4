"""Merging the states of a machine whose missing rows are readings that cannot occur.

Two states can share a class if they never disagree on a sequence of readings that both allow.
That relation is not transitive, and the smallest closed partition is NP-hard to find (Pfleeger,
1973), so we fold greedily, as grammar inference does (Oncina and Garcia's RPNI): walk the machine
from its initial state, and merge each state that we meet into a class already kept, along with
all that this forces, or else keep it too. We try a few orders and return the smallest result.

Most merges fail, so failure has to be cheap. Each class carries two bit masks over a fixed set of
short words of readings: the modes it applies at the end of each word, and those it rules out. One
AND finds most conflicts, and the number of bits in common ranks the merges that are left, as in
Lang, Pearlmutter and Price's evidence-driven merging. Every single reading is among the words, so
the masks are also the exact test that a class never applies two modes on one reading.
"""

import heapq
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from verifier.controllers.machine import Controller, Row
from verifier.errors import InputError

_NONE = -1
_LONGER_WORDS = 256

# These three keep the work linear in the number of states. They cost size, never correctness.
_RECENT_CLASSES = 1000
_UNIONS_PER_STATE = 40
_STATES_FOR_ALL_ORDERS = 4000


class _Class(NamedTuple):
    applies: int
    excludes: int
    successors: tuple[int, ...]


class _Order(NamedTuple):
    depth_first: bool
    by_evidence: bool
    newest_first: bool


_ORDERS = (
    _Order(depth_first=False, by_evidence=True, newest_first=False),
    _Order(depth_first=True, by_evidence=True, newest_first=True),
    _Order(depth_first=False, by_evidence=False, newest_first=False),
    _Order(depth_first=True, by_evidence=False, newest_first=False),
    _Order(depth_first=False, by_evidence=False, newest_first=True),
)


def minimise(controller: Controller, *, moore: bool = False) -> tuple[Controller, tuple[int, ...]]:
    """Merge states; return the smaller machine and each old state's new number (-1 if unreachable).

    Wherever the old machine has a row, the image of its state has the same mode and goes to the
    image of its next state. With `moore`, a Moore machine stays one.
    """
    if any(len(row) > 1 for rows in controller.table for row in rows):
        raise InputError("only a controller without choices can be minimised")
    reachable = _reachable(controller)
    classes = _singletons(controller, moore=moore)
    orders = _ORDERS if len(reachable) <= _STATES_FOR_ALL_ORDERS else _ORDERS[:1]
    partitions = (_fold(classes, controller.initial, order) for order in orders)
    best = min(partitions, key=lambda partition: len({partition.find(state) for state in reachable}))

    numbers: dict[int, int] = {}
    image = [_NONE] * controller.states
    for state in reachable:
        image[state] = numbers.setdefault(best.find(state), len(numbers))
    table: list[list[Row]] = [[()] * 2**controller.sensors for _ in numbers]
    for state in reachable:
        for reading, row in enumerate(controller.table[state]):
            for mode, target in row:
                table[image[state]][reading] = ((mode, image[target]),)
    return Controller(table), tuple(image)


def complete(controller: Controller) -> Controller:
    """Send each missing row to the initial state, with a mode of the state's other rows."""
    table = []
    for rows in controller.table:
        mode = next((row[0][0] for row in rows if row), 0)
        table.append([row or ((mode, controller.initial),) for row in rows])
    return Controller(table, controller.initial, controller.names, notes=controller.notes)


def _reachable(controller: Controller) -> list[int]:
    order, seen = [controller.initial], {controller.initial}
    for state in order:
        for row in controller.table[state]:
            for _, target in row:
                if target not in seen:
                    seen.add(target)
                    order.append(target)
    return order


def _singletons(controller: Controller, *, moore: bool) -> list[_Class]:
    # The extra last state stands for "no row", so that the index -1 leads to it and stays there.
    absent = (_NONE, _NONE)
    pairs = [[row[0] if row else absent for row in rows] for rows in controller.table]
    modes, successors = np.array([*pairs, [absent] * len(pairs[0])], dtype=np.int32).transpose(2, 0, 1)
    if moore:
        own = modes.max(axis=1, keepdims=True)
        if ((modes != own) & (modes != _NONE)).any():
            raise InputError("the controller is not a Moore machine: a state's mode depends on the reading")
        modes = np.broadcast_to(own, modes.shape)

    responses = _responses(modes, successors)[:-1]
    used = np.unique(modes)[1:]
    applies = responses[:, :, None] == used
    excludes = (responses != _NONE)[:, :, None] & ~applies
    return [
        _Class(_mask(applies[state]), _mask(excludes[state]), tuple(successors[state].tolist()))
        for state in range(controller.states)
    ]


def _responses(modes: np.ndarray, successors: np.ndarray) -> np.ndarray:
    """Each state's last mode on every single reading, and on the longer words that most states allow."""
    states, readings = modes.shape
    columns: list[np.ndarray] = []
    # An entry is a word: minus the states that allow it, a serial number, and where it takes each state.
    words = [(0, 0, np.arange(states))]
    while words and len(columns) < readings + _LONGER_WORDS:
        *_, here = heapq.heappop(words)
        for reading in range(readings):
            columns.append(modes[here, reading])
            there = successors[here, reading]
            if allowed := int(np.count_nonzero(there != _NONE)):
                heapq.heappush(words, (-allowed, len(columns), there))
    return np.stack(columns, axis=1)


def _mask(bits: np.ndarray) -> int:
    return int.from_bytes(np.packbits(bits).tobytes())


class _Partition:
    """Union-find over the states, in which a merge that fails leaves no trace."""

    def __init__(self, classes: Iterable[_Class]) -> None:
        self.classes = list(classes)
        self.kept: set[int] = set()
        self.unions = 0
        self._parent = list(range(len(self.classes)))
        self._size = [1] * len(self.classes)

    def find(self, state: int) -> int:
        while self._parent[state] != state:
            state = self._parent[state]
        return state

    def merge(self, first: int, second: int) -> bool:
        """Join two classes and, to keep the partition closed, their successors; or fail."""
        trail: list[tuple[int, int, _Class]] = []
        pending = deque([(first, second)])
        while pending:
            root, other = map(self.find, pending.popleft())
            if root == other:
                continue
            if (other in self.kept, self._size[other]) > (root in self.kept, self._size[root]):
                root, other = other, root
            ours, theirs = self.classes[root], self.classes[other]
            if ours.applies & theirs.excludes:
                self._undo(trail)
                return False
            successors = []
            for our_next, their_next in zip(ours.successors, theirs.successors, strict=True):
                successors.append(their_next if our_next == _NONE else our_next)
                if _NONE not in (our_next, their_next):
                    pending.append((our_next, their_next))
            trail.append((root, other, ours))
            self.unions += 1
            self._parent[other] = root
            self._size[root] += self._size[other]
            self.classes[root] = _Class(
                ours.applies | theirs.applies, ours.excludes | theirs.excludes, tuple(successors)
            )
        return True

    def _undo(self, trail: list[tuple[int, int, _Class]]) -> None:
        for root, other, before in reversed(trail):
            self._parent[other] = other
            self._size[root] -= self._size[other]
            self.classes[root] = before


def _fold(singletons: list[_Class], initial: int, order: _Order) -> _Partition:
    partition = _Partition(singletons)
    kept: list[int] = []
    twins: dict[int, int] = {}  # by mask, so that an equivalent class is found however long ago it was kept
    allowance = _UNIONS_PER_STATE * max(len(singletons), 500)
    waiting = deque([initial])
    visited: set[int] = set()
    while waiting:
        state = waiting.pop() if order.depth_first else waiting.popleft()
        if state in visited:
            continue
        visited.add(state)
        waiting.extend(target for target in singletons[state].successors if target != _NONE)
        root = partition.find(state)
        if root in partition.kept:
            continue
        applies = partition.classes[root].applies
        hosts = kept[-_RECENT_CLASSES:]
        if len(kept) > _RECENT_CLASSES and applies in twins:
            hosts.append(twins[applies])
        if partition.unions >= allowance or not any(
            partition.unions < allowance and partition.merge(host, root)
            for host in _ranked(partition.classes, hosts, applies, order)
        ):
            kept.append(root)
            partition.kept.add(root)
            twins[applies] = root
    return partition


def _ranked(classes: list[_Class], hosts: list[int], applies: int, order: _Order) -> list[int]:
    """The hosts whose masks do not rule a merge out, the most promising first."""
    possible = [host for host in hosts if not classes[host].excludes & applies]
    if order.newest_first:
        possible.reverse()
    if order.by_evidence:
        possible.sort(key=lambda host: -(classes[host].applies & applies).bit_count())
    return possible
